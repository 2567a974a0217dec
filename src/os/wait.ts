import { cFunction, errno, errnos, systemError } from "./libc.js";

export const POLLIN = 0x1;
export const POLLOUT = 0x4;

const LONGEST_POLL_MS = 0x7fffffff;
const cPoll = cFunction<(fds: Int32Array, count: number, timeoutMs: number) => number>(
  "int poll(void *, unsigned long, int)",
);

export interface Watch {
  fd: number;
  events: number;
}

/** Blocks until a descriptor is ready, and gives the events of each: all 0 once the time is up. */
export function poll(watches: readonly Watch[], timeoutMs: number): number[] {
  const table = Int32Array.from(watches.flatMap(({ fd, events }) => [fd, events]));
  const end = performance.now() + timeoutMs;
  for (;;) {
    const left = Math.max(0, Math.ceil(end - performance.now()));
    const ready = cPoll(table, watches.length, Math.min(left, LONGEST_POLL_MS));
    if (ready < 0 && errno() !== errnos.EINTR) throw systemError("poll");
    if (ready > 0 || performance.now() >= end) return watches.map((_, index) => table[index * 2 + 1] >>> 16);
  }
}

export function sleep(ms: number): void {
  poll([], ms);
}
