import { ByteQueue } from "../../text/byte-queue.js";

const LINE_FEED = 0x0a;

/** Each byte is searched for a line end only once. What is taken is valid until the next `append`. */
export class LineQueue extends ByteQueue {
  #searched = 0;

  /** The next whole line, with its line feed. */
  takeLine(): Buffer | null {
    const found = this.bytes.indexOf(LINE_FEED, this.#searched);
    if (found >= 0) return this.#take(found + 1);
    this.#searched = this.bytes.length;
    return null;
  }

  takeAll(): Buffer {
    return this.#take(this.bytes.length);
  }

  #take(count: number): Buffer {
    const taken = this.bytes.subarray(0, count);
    this.drop(count);
    this.#searched = 0;
    return taken;
  }
}
