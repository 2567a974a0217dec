import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Settings } from "./settings.js";

export type StateFolder = "sessions" | "uploads" | "data" | "application";

export function stateFolder(settings: Settings, name: StateFolder): string {
  return join(settings.stateDir, name);
}

export function createStateFolder(settings: Settings, name: StateFolder): string {
  const folder = stateFolder(settings, name);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}
