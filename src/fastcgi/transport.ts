import { BROKEN, receive, send, stopSending, WOULD_BLOCK } from "../os/connection.js";
import { POLLIN, POLLOUT, poll } from "../os/wait.js";

/** The client has gone, has stalled, or has given up the request. */
export class ConnectionLost extends Error {}

/** A client must move this much in each `io-timeout`. */
const LEAST_PROGRESS_BYTES = 16 * 1024;

/** Blocking reads and writes on a non-blocking socket, which give up on a client that stalls. */
export class Transport {
  #fd = -1;
  #moved = 0;
  #waitedMs = 0;

  /** `aroundWait` runs each wait for the client, so that the page's clock can be stopped. */
  constructor(
    private readonly timeoutMs: number,
    private readonly aroundWait: (wait: () => void) => void,
  ) {}

  use(fd: number): void {
    this.#fd = fd;
    this.#moved = this.#waitedMs = 0;
  }

  /** The bytes read: 0 at the end, and `null` if none came within `patienceMs`. */
  tryRead(into: Uint8Array, patienceMs: number): number | null {
    let count = receive(this.#fd, into);
    if (count === WOULD_BLOCK && patienceMs > 0 && poll([{ fd: this.#fd, events: POLLIN }], patienceMs)[0]) {
      count = receive(this.#fd, into);
    }
    return count === WOULD_BLOCK ? null : Math.max(count, 0);
  }

  /** At least one byte. */
  read(into: Uint8Array): number {
    for (;;) {
      const count = this.tryRead(into, 0);
      if (count === 0) throw new ConnectionLost("the connection closed in the middle of the request");
      if (count !== null) return this.#credit(count);
      this.#wait(POLLIN);
    }
  }

  write(bytes: Uint8Array, length: number): void {
    for (let sent = 0; sent < length; ) {
      const count = send(this.#fd, sent === 0 ? bytes : bytes.subarray(sent), length - sent);
      if (count === BROKEN) throw new ConnectionLost("the client went away");
      if (count === WOULD_BLOCK) this.#wait(POLLOUT);
      else sent += this.#credit(count);
    }
  }

  stopSending(): void {
    stopSending(this.#fd);
  }

  #credit(count: number): number {
    this.#moved += count;
    if (this.#moved >= LEAST_PROGRESS_BYTES) this.#moved = this.#waitedMs = 0;
    return count;
  }

  #wait(events: number): void {
    const left = (this.timeoutMs || Number.POSITIVE_INFINITY) - this.#waitedMs;
    if (left <= 0) {
      throw new ConnectionLost(`the client stalled: under 16 KB moved in ${this.timeoutMs / 1000} s (io-timeout)`);
    }
    const start = performance.now();
    this.aroundWait(() => poll([{ fd: this.#fd, events }], left));
    this.#waitedMs += performance.now() - start;
  }
}
