// A worker's side of the queue: it takes one connection that has something to say, and gives it back or closes it.
import { closeSync } from "node:fs";
import { receiveMessage, sendMessage } from "../os/channel.js";
import { hangUp } from "../os/connection.js";
import { isHangUp, waitForEvent, watchOnce } from "../os/epoll.js";
import { admission } from "./admission.js";
import { listenerToken, MessageKind, WorkerFd } from "./protocol.js";
import type { Slot } from "./scoreboard.js";

const MOST_COPIES = 512;

export class Intake {
  /** This worker's copies of kept connections, by token, so that it seldom has to ask the supervisor. */
  readonly #copies = new Map<number, number>();
  readonly #admit: (listener: number) => number | null;

  constructor(
    private readonly slot: Slot,
    allow: readonly string[],
  ) {
    this.#admit = admission(allow);
  }

  /** `false` when the time is up or a signal came. */
  wait(timeoutMs: number): boolean {
    return waitForEvent(WorkerFd.queue, this.slot.event, timeoutMs);
  }

  /** The connection that ended the wait; `null` if it has closed, or another worker was quicker. */
  take(): number | null {
    const { token } = this.slot;
    if (token < 0) return this.#admit(WorkerFd.firstListener + listenerToken(token));
    const fd = this.#copies.get(token) ?? (isHangUp(this.slot.event) ? null : this.#fetch(token));
    if (fd === null) this.#forget(token);
    return fd;
  }

  keep(fd: number): void {
    const { token } = this.slot;
    if (token > 0) watchOnce(WorkerFd.queue, fd, token);
    else {
      sendMessage(WorkerFd.channel, MessageKind.keep, 0, fd);
      closeSync(fd);
    }
    this.slot.token = 0;
  }

  close(fd: number): void {
    const { token } = this.slot;
    if (token > 0) {
      this.#copies.delete(token);
      hangUp(fd);
      this.#forget(token);
    } else closeSync(fd);
  }

  /** A copy outlives a connection that another worker closed, so they are dropped now and then. */
  dropCopies(): void {
    for (const fd of this.#copies.values()) closeSync(fd);
    this.#copies.clear();
  }

  #fetch(token: number): number | null {
    if (this.#copies.size >= MOST_COPIES) this.dropCopies();
    sendMessage(WorkerFd.channel, MessageKind.fetch, token);
    const fd = receiveMessage(WorkerFd.channel)?.fd ?? null;
    if (fd !== null) this.#copies.set(token, fd);
    return fd;
  }

  #forget(token: number): void {
    sendMessage(WorkerFd.channel, MessageKind.forget, token);
    this.slot.token = 0;
  }
}
