// The files of a space, and the ways that one leaves it. Both ways need its lock, and both leave a file that reads
// as empty or damaged: only then must a process that waited for the lock ask whether its file still has the name.
import { fstatSync, ftruncateSync, renameSync, statSync, unlinkSync } from "node:fs";
import { log } from "../../log/log.js";
import { KEY_PATTERN, type Space } from "./store.js";

const EXTENSIONS: Record<Space, string> = { sessions: ".session", application: ".value" };

export function fileName(space: Space, key: string): string {
  return key + EXTENSIONS[space];
}

/** `null` for a file that is not a record. */
export function keyOfFile(space: Space, name: string): string | null {
  const key = name.slice(0, -EXTENSIONS[space].length);
  return KEY_PATTERN.test(key) && name === fileName(space, key) ? key : null;
}

export function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "ENOENT";
}

export function stillHasName(fd: number, path: string): boolean {
  return statSync(path, { bigint: true, throwIfNoEntry: false })?.ino === fstatSync(fd, { bigint: true }).ino;
}

export function removeFile(fd: number, path: string): void {
  ftruncateSync(fd, 0);
  try {
    unlinkSync(path);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

export function setFileAside(path: string, reason: string): void {
  const file = `${path}.damaged`;
  renameSync(path, file);
  log("error", `a damaged record was set aside: ${reason}`, { file });
}
