import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { cFunction } from "./libc.js";

const PR_SET_PDEATHSIG = 1;
const prctl = cFunction<(option: number, value: number) => number>("int prctl(int, unsigned long)");

/** The kernel kills this process when its parent ends, however busy it is. */
export function dieWithParent(parentPid: number): void {
  prctl(PR_SET_PDEATHSIG, constants.signals.SIGKILL);
  if (process.ppid !== parentPid) process.kill(process.pid, "SIGKILL");
}

/** Whether a process's main thread waits for something other than a CPU. */
export function isBlocked(pid: number): boolean {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    return stat[stat.lastIndexOf(")") + 2] !== "R";
  } catch {
    return false;
  }
}

/** Does nothing if the group has ended. */
export function killGroup(group: number): void {
  try {
    process.kill(-group, "SIGKILL");
  } catch {}
}
