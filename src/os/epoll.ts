import { cFunction, errno, errnos, systemError } from "./libc.js";

const EPOLL_CLOEXEC = 0o2000000;
const [EPOLL_CTL_ADD, EPOLL_CTL_DEL, EPOLL_CTL_MOD] = [1, 2, 3];
const [EPOLLIN, EPOLLHUP, EPOLLONESHOT] = [0x1, 0x10, 1 << 30];

/** An event is four 32-bit words at most. x86-64 packs the structure, so its data comes one word earlier. */
export const EVENT_WORDS = 4;
export const TOKEN_WORD = process.arch === "x64" ? 1 : 2;

const epollCreate = cFunction<(flags: number) => number>("int epoll_create1(int)");
const epollCtl = cFunction<(epoll: number, operation: number, fd: number, event: Int32Array) => number>(
  "int epoll_ctl(int, int, int, void *)",
);
const epollWait = cFunction<(epoll: number, events: Int32Array, most: number, timeoutMs: number) => number>(
  "int epoll_wait(int, void *, int, int)",
);

const interest = new Int32Array(new ArrayBuffer(EVENT_WORDS * 4));

function control(epoll: number, operation: number, fd: number, events: number, token: number): boolean {
  interest[0] = events;
  interest[TOKEN_WORD] = token;
  return epollCtl(epoll, operation, fd, interest) === 0;
}

export function createEpoll(): number {
  const epoll = epollCreate(EPOLL_CLOEXEC);
  if (epoll < 0) throw systemError("epoll_create1");
  return epoll;
}

/** Reports `token` for as long as `fd` is readable. */
export function watch(epoll: number, fd: number, token: number): void {
  if (!control(epoll, EPOLL_CTL_ADD, fd, EPOLLIN, token)) throw systemError("epoll_ctl");
}

/** Reports `token` once, to one waiter, when `fd` is readable. */
export function watchOnce(epoll: number, fd: number, token: number): void {
  if (control(epoll, EPOLL_CTL_MOD, fd, EPOLLIN | EPOLLONESHOT, token)) return;
  if (errno() === errnos.ENOENT && control(epoll, EPOLL_CTL_ADD, fd, EPOLLIN | EPOLLONESHOT, token)) return;
  throw systemError("epoll_ctl");
}

export function unwatch(epoll: number, fd: number): void {
  control(epoll, EPOLL_CTL_DEL, fd, 0, 0);
}

/** Fills `event`. `false` when the time is up or a signal came. */
export function waitForEvent(epoll: number, event: Int32Array, timeoutMs: number): boolean {
  const count = epollWait(epoll, event, 1, timeoutMs);
  if (count < 0 && errno() !== errnos.EINTR) throw systemError("epoll_wait");
  return count > 0;
}

export function isHangUp(event: Int32Array): boolean {
  return (event[0] & EPOLLHUP) !== 0;
}
