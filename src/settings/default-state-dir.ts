import { homedir } from "node:os";
import { basename, isAbsolute, join } from "node:path";
import type { Settings } from "./settings.js";

const SYSTEM_STATE = "/var/lib";
const FNV_OFFSET = 0xcbf29ce484222325n;
const FNV_PRIME = 0x100000001b3n;

/** 64-bit FNV-1a. It names folders on users' disks, so it can never change. */
function fingerprint(text: string): string {
  let hash = FNV_OFFSET;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * FNV_PRIME);
  return hash.toString(16).padStart(16, "0");
}

export function userStateFolder(): string {
  const { XDG_STATE_HOME = "" } = process.env;
  if (isAbsolute(XDG_STATE_HOME)) return XDG_STATE_HOME;
  try {
    if (isAbsolute(homedir())) return join(homedir(), ".local/state");
  } catch {
    // Containers may run as a user id that has no home.
  }
  return SYSTEM_STATE;
}

/**
 * Follows from the web root as it is spelled, so a switched symlink keeps its state.
 * With `user` it is outside any home: root's is closed to that user, and www-data's is often the web root.
 */
export function defaultStateDir({ root, user }: Settings): string {
  const label = basename(root)
    .replace(/[^\w.-]/g, "_")
    .slice(0, 40);
  return join(user === null ? userStateFolder() : SYSTEM_STATE, "jsfpm", `${label}-${fingerprint(root)}`);
}
