import type { Settings } from "../../settings/settings.js";
import { DiskStore } from "./disk.js";
import { RedisStore } from "./redis.js";
import type { Store } from "./store.js";

let chosen: { settings: Settings; store: Store } | undefined;

export function storeFor(settings: Settings): Store {
  if (chosen?.settings !== settings) {
    chosen = { settings, store: settings.store === "disk" ? new DiskStore(settings) : new RedisStore(settings) };
  }
  return chosen.store;
}
