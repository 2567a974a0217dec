// Standard input and output for code that blocks. Whoever started this process may have left either non-blocking.
import { readSync, writeSync } from "node:fs";
import { POLLIN, POLLOUT, poll } from "../os/wait.js";

export const STDIN = 0;
export const STDOUT = 1;
const CHUNK_BYTES = 65_536;

function whenReady(fd: number, events: number, transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
    }
    poll([{ fd, events }], Number.POSITIVE_INFINITY);
  }
}

/** The next piece, of at most `limit` bytes; `null` at the end. */
export function readInput(limit = CHUNK_BYTES): Buffer | null {
  if (limit === 0) return null;
  const chunk = Buffer.allocUnsafe(Math.min(limit, CHUNK_BYTES));
  const count = whenReady(STDIN, POLLIN, () => readSync(STDIN, chunk));
  return count === 0 ? null : chunk.subarray(0, count);
}

export function writeOutput(bytes: Buffer): void {
  for (let sent = 0; sent < bytes.length; ) sent += whenReady(STDOUT, POLLOUT, () => writeSync(STDOUT, bytes, sent));
}
