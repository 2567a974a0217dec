const LINE_FEED = 0x0a;

/** Bytes that have arrived and are not yet taken. Each is searched for a line end only once. */
export class ByteQueue {
  #bytes: Buffer = Buffer.alloc(0);
  #start = 0;
  #searched = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  add(chunk: Buffer): void {
    if (this.#end + chunk.length > this.#bytes.length) {
      const larger = Buffer.allocUnsafe((this.length + chunk.length) * 2);
      this.#bytes.copy(larger, 0, this.#start, this.#end);
      this.#bytes = larger;
      this.#searched -= this.#start;
      this.#end -= this.#start;
      this.#start = 0;
    }
    this.#end += chunk.copy(this.#bytes, this.#end);
  }

  /** The next whole line, with its line feed. */
  takeLine(): Buffer | null {
    const found = this.#bytes.subarray(this.#searched, this.#end).indexOf(LINE_FEED);
    if (found >= 0) return this.#takeUpTo(this.#searched + found + 1);
    this.#searched = this.#end;
    return null;
  }

  takeAll(): Buffer {
    return this.#takeUpTo(this.#end);
  }

  #takeUpTo(end: number): Buffer {
    const taken = this.#bytes.subarray(this.#start, end);
    this.#start = end;
    this.#searched = end;
    return taken;
  }
}
