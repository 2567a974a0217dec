// What `Session` and `Application` need from a place that keeps records. A record is a list of strings.
import type { RequestScope } from "../scope.js";

export type Space = "sessions" | "application";

/** Keys are 128 bits in hexadecimal, which is safe in a file name and in a Redis pattern. */
export const KEY_PATTERN = /^[0-9a-f]{32}$/;

export interface StoredRecord {
  readonly strings: readonly string[];
  /** Milliseconds since the epoch, or `Infinity`. */
  readonly expiresAt: number;
}

/** The sole right to change one record. Each method gives that right up, even when it throws. */
export interface Lock {
  /** `null` for a record that is being created. */
  readonly record: StoredRecord | null;
  /** Leaves the old record whole if it fails. */
  save(strings: readonly string[], expiresAt: number): void;
  /** Moves the expiry of a record that has not changed. */
  touch(expiresAt: number): void;
  remove(): void;
  release(): void;
}

/** Expired and damaged records count as missing. Waits end at the request's deadline. */
export interface Store {
  read(request: RequestScope, space: Space, key: string): StoredRecord | null;
  /** `null` if the record is missing. */
  lock(request: RequestScope, space: Space, key: string): Lock | null;
  lockOrCreate(request: RequestScope, space: Space, key: string): Lock;
  keys(request: RequestScope, space: Space): string[];
}

/** Stored bytes that no version of jsfpm wrote. */
export class DamagedRecord extends Error {}

/** Refuses a later format, which must be left as it is for the version that understands it. */
export function checkVersion(found: number, known: number): void {
  if (found === known) return;
  if (found < known) throw new DamagedRecord(`its format version is ${found}`);
  throw new Error(`it has format version ${found}, and this jsfpm reads version ${known}; upgrade jsfpm`);
}
