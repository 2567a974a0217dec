// This worker's connections. Opening one and reading its schema takes ten times as long as a small query.
import { type Stamp, stampOf } from "../../os/stamp.js";
import { DatabaseFile, type FileIdentity } from "./database-file.js";
import { discardOutdatedIndex } from "./wal-index.js";

const MOST_IDLE = 8;

/** The most recently used is last. */
const idle: DatabaseFile[] = [];
const inUse: DatabaseFile[] = [];

function closeIdle(isUnwanted: (file: DatabaseFile) => boolean): void {
  for (const file of idle.filter(isUnwanted)) {
    idle.splice(idle.indexOf(file), 1);
    file.close();
  }
}

function resume(path: string, stamp: Stamp): DatabaseFile | null {
  for (let at = idle.length - 1; at >= 0; at--) {
    if (!idle[at].uses(stamp)) continue;
    const [file] = idle.splice(at, 1);
    if (file.resume(path, stamp)) return file;
    file.close();
  }
  return null;
}

function openOnDisk(path: string, stamp: Stamp | null): DatabaseFile {
  const file = new DatabaseFile(path, true, stamp);
  // Any that is still idle under this name has the file that this one replaced.
  closeIdle((other) => other.path === file.path);
  const isOpenHere = inUse.some((other) => other.path === file.path);
  if (!isOpenHere && stampOf(`${file.path}-shm`) !== null) discardOutdatedIndex(file.path as string);
  return file;
}

/** `stamp` is that of `path`, just taken; `null` creates the file. */
export function takeFile(path: string, stamp: Stamp | null): DatabaseFile {
  const file = (stamp && resume(path, stamp)) ?? openOnDisk(path, stamp);
  inUse.push(file);
  return file;
}

export function returnFile(file: DatabaseFile): void {
  const at = inUse.indexOf(file);
  if (at >= 0) inUse.splice(at, 1);
  if (!file.suspend()) file.close();
  else if (idle.push(file) > MOST_IDLE) idle.shift()?.close();
}

/**
 * Due when a page opens a file by other means. Closing any descriptor of a file drops all of this process's POSIX
 * locks on it, and a connection that has lost its locks must not be kept.
 */
export function giveUpConnectionsTo(opened: FileIdentity): void {
  closeIdle((file) => file.uses(opened));
  for (const file of inUse) if (file.uses(opened)) file.isKeepable = false;
}
