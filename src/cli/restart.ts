// The engine needs flags on Node's command line, which users never type.
import { fstatSync } from "node:fs";
import { ENGINE_FLAGS } from "../engine/flags.js";
import { cFunction, systemError } from "../os/libc.js";

const F_SETFD = 2;
const STANDARD_STREAMS = 3;
/** Node marks this many descriptors close-on-exec as it starts. */
const MARKED_DESCRIPTORS = 16;

const fcntl =
  cFunction<(fd: number, command: number, type: "int", value: number) => number>("int fcntl(int, int, ...)");
const execv = cFunction<(path: string, argv: (string | null)[]) => number>("int execv(const char *, const char **)");

/** Such as the lock in `flock -F job.lock jsfpm run job.js`. Node keeps no file of its own open. */
function isInheritedFile(fd: number): boolean {
  try {
    return fstatSync(fd).isFile();
  } catch {
    return false;
  }
}

/** Starts the command again in this same process, so that its id, signals, streams and exit code stay the caller's. */
export function restartWithEngineFlags(): void {
  const { execPath, execArgv, argv } = process;
  if (ENGINE_FLAGS.every((flag) => execArgv.includes(flag))) return;
  for (let fd = 0; fd < MARKED_DESCRIPTORS; fd++) {
    if (fd < STANDARD_STREAMS || isInheritedFile(fd)) fcntl(fd, F_SETFD, "int", 0);
  }
  execv(execPath, [execPath, ...ENGINE_FLAGS, ...execArgv, "--", ...argv.slice(1), null]);
  throw systemError("execv");
}
