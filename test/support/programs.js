import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

// Servers live in sbin, which is not on an ordinary user's PATH.
const PROGRAM_FOLDERS = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/usr/local/sbin"];

/** The full path of an installed program, or `undefined`. */
export function findProgram(name) {
  return PROGRAM_FOLDERS.map((folder) => join(folder, name)).find(existsSync);
}
