import { cFunction } from "../os/libc.js";

/** Ends a process that has run pages. Node's own way tears V8 down under the watchdog's thread, which can crash. */
export const exitNow = cFunction<(code: number) => never>("void _exit(int)");
