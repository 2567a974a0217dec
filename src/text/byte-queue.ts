const NOTHING = Buffer.alloc(0);

/** Copies chunks in at the back and drops bytes at the front, reusing its memory. */
export class ByteQueue {
  #store: Buffer;
  /** What is queued. It is valid until the next `append`. */
  bytes: Buffer;

  constructor(capacity = 0) {
    this.#store = capacity === 0 ? NOTHING : Buffer.allocUnsafe(capacity);
    this.bytes = this.#store.subarray(0, 0);
  }

  append(chunk: Buffer): void {
    const held = this.bytes.length;
    const length = held + chunk.length;
    let start = this.bytes.byteOffset - this.#store.byteOffset;
    if (start + length > this.#store.length) {
      if (length > this.#store.length) this.#store = Buffer.allocUnsafe(length + held);
      this.bytes.copy(this.#store);
      start = 0;
    }
    chunk.copy(this.#store, start + held);
    this.bytes = this.#store.subarray(start, start + length);
  }

  drop(count: number): void {
    this.bytes = this.bytes.subarray(count);
  }
}
