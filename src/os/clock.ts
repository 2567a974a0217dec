const origin = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** Milliseconds on the system's monotonic clock, which all processes share. */
export function now(): number {
  return origin + performance.now();
}
