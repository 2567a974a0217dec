import { errnos, systemError } from "../os/libc.js";
import type { Resource } from "./scope.js";

/** A file, a database or a child process that a page has opened. */
export interface Opened {
  /** Lets go of what others may be waiting for. Does not wait. */
  release(): void;
  /** Waits for what is still going on, once everything has been released. */
  settle?(): void;
}

type Kind<Item> = abstract new (...args: never[]) => Item;

/** What a page has open, by the numbers that the sandbox knows it by. 0 is never one of them. */
export class Handles implements Resource {
  readonly #items = new Map<number, Opened>();
  #last = 0;
  #isReleased = false;

  add(item: Opened): number {
    this.#items.set(++this.#last, item);
    return this.#last;
  }

  get<Item extends Opened>(handle: number, kind: Kind<Item>): Item {
    const item = this.#items.get(handle);
    if (item instanceof kind) return item;
    throw systemError("handle", errnos.EBADF);
  }

  all<Item extends Opened>(kind: Kind<Item>): Item[] {
    return [...this.#items.values()].filter((item): item is Item => item instanceof kind);
  }

  remove(handle: number): void {
    this.#items.delete(handle);
  }

  release(): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    this.#forEach((item) => item.release());
  }

  /** Releases first, since a child may be waiting for a lock that the page holds. */
  close(): void {
    try {
      this.release();
    } finally {
      this.#forEach((item) => item.settle?.());
    }
  }

  /** One failure stops none of the rest. */
  #forEach(step: (item: Opened) => void): void {
    const failures: unknown[] = [];
    for (const item of this.#items.values()) {
      try {
        step(item);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
