// A socket pair that carries two numbers and perhaps a descriptor in each message (SCM_RIGHTS). 64-bit Linux only.
import koffi from "koffi";
import { cFunction, errno, errnos, systemError } from "./libc.js";
import { AF_UNIX, SOCK_CLOEXEC, SOCK_STREAM, SOL_SOCKET } from "./socket-constants.js";

type Transfer = (fd: number, header: BigUint64Array, flags: number) => number;

const SCM_RIGHTS = 1;
const MSG_CMSG_CLOEXEC = 0x40000000;
const [MESSAGE_BYTES, CMSG_LEN, CMSG_SPACE] = [8, 20, 24];

const socketpair = cFunction<(domain: number, type: number, protocol: number, fds: Int32Array) => number>(
  "int socketpair(int, int, int, void *)",
);
const sendmsg = cFunction<Transfer>("long sendmsg(int, const void *, int)");
const recvmsg = cFunction<Transfer>("long recvmsg(int, void *, int)");

export interface Message {
  kind: number;
  value: number;
  fd: number | null;
}

// These point to each other, so they lie in one buffer, which never moves.
const memory = new ArrayBuffer(104);
const header = new BigUint64Array(memory, 0, 7);
const vector = new BigUint64Array(memory, 56, 2);
const numbers = new Int32Array(memory, 72, 2);
const control = new Int32Array(memory, 80, 6);

function prepare(controlBytes: number): void {
  const base = koffi.address(header);
  vector.set([base + BigInt(numbers.byteOffset), BigInt(MESSAGE_BYTES)]);
  header.set([
    0n,
    0n,
    base + BigInt(vector.byteOffset),
    1n,
    base + BigInt(control.byteOffset),
    BigInt(controlBytes),
    0n,
  ]);
}

export function createChannel(): [number, number] {
  const fds = new Int32Array(2);
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds) !== 0) throw systemError("socketpair");
  return [fds[0], fds[1]];
}

/** `false` if the other end is gone. */
export function sendMessage(channel: number, kind: number, value = 0, fd: number | null = null): boolean {
  numbers.set([kind, value]);
  control.set([CMSG_LEN, 0, SOL_SOCKET, SCM_RIGHTS, fd ?? 0]);
  prepare(fd === null ? 0 : CMSG_SPACE);
  while (sendmsg(channel, header, 0) < 0) if (errno() !== errnos.EINTR) return false;
  return true;
}

/** `null` if the other end is gone, or if a non-blocking channel is empty. */
export function receiveMessage(channel: number): Message | null {
  for (;;) {
    control.fill(0);
    prepare(CMSG_SPACE);
    const count = recvmsg(channel, header, MSG_CMSG_CLOEXEC);
    if (count > 0) return { kind: numbers[0], value: numbers[1], fd: control[0] === CMSG_LEN ? control[4] : null };
    if (count === 0 || errno() !== errnos.EINTR) return null;
  }
}
