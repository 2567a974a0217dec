import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { writeFiles } from "../../test/support/site.js";
import { servePool } from "../../test/support/web-servers.js";
import { scope } from "../harness.js";
import { createDatabase } from "./database.js";

const STOP_PATIENCE_MS = 5000;
export const ONE_WORKER = { workers: 1, "max-workers": 1 };

/** A pool with default settings but for `settings`, whose pages are `files` in the folder `name` of its web root. */
export async function startJsfpm(name, files, settings = {}) {
  const site = await servePool(scope, {}, { workers: null, ...settings });
  // An orderly stop lets a profiler in NODE_OPTIONS write its files.
  scope.teardown(() => Promise.race([site.stop(), delay(STOP_PATIENCE_MS)]));
  writeFiles(join(site.root, name), files);
  createDatabase(join(site.stateDir, "data"));
  return {
    name,
    extension: ".js",
    pid: site.command.pid,
    root: site.root,
    socket: site.settings.listen,
    // As `jsfpm config nginx` prints.
    keptConnections: 32,
    log: () => site.command.stderr,
  };
}
