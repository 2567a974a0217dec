import { cFunction, errno, errnos } from "./libc.js";

export const LOCK_SH = 1;
export const LOCK_EX = 2;
export const LOCK_UN = 8;
const LOCK_NB = 4;
const SIGALRM = 14;
const ITIMER_REAL = 0;
const ALARM_REPEAT_US = 20_000;
const LONGEST_ALARM_MS = 3_600_000;

const cFlock = cFunction<(fd: number, operation: number) => number>("int flock(int, int)");
const siginterrupt = cFunction<(signal: number, flag: number) => number>("int siginterrupt(int, int)");
const setitimer = cFunction<(which: number, value: BigInt64Array, old: null) => number>(
  "int setitimer(int, void *, void *)",
);

const timer = new BigInt64Array(4);
let alarmInterrupts = false;

/** The alarm repeats, in case the first one lands just before the call that it should interrupt. */
function setAlarm(ms: number): void {
  if (!alarmInterrupts) {
    process.on("SIGALRM", () => {});
    siginterrupt(SIGALRM, 1);
    alarmInterrupts = true;
  }
  timer[1] = BigInt(ms > 0 ? ALARM_REPEAT_US : 0);
  timer[2] = BigInt(Math.floor(ms / 1000));
  timer[3] = BigInt((ms % 1000) * 1000);
  setitimer(ITIMER_REAL, timer, null);
}

/** flock(2) that waits at most `timeoutMs`. Gives 0 or an errno: EWOULDBLOCK when the time is up. */
export function flock(fd: number, operation: number, timeoutMs = 0): number {
  if (cFlock(fd, operation | LOCK_NB) === 0) return 0;
  if (errno() !== errnos.EWOULDBLOCK || timeoutMs <= 0) return errno();
  const end = performance.now() + timeoutMs;
  try {
    for (let left = timeoutMs; left > 0; left = end - performance.now()) {
      setAlarm(Math.ceil(Math.min(left, LONGEST_ALARM_MS)));
      if (cFlock(fd, operation) === 0) return 0;
      if (errno() !== errnos.EINTR) return errno();
    }
    return errnos.EWOULDBLOCK;
  } finally {
    setAlarm(0);
  }
}
