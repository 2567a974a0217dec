import { randomUUID } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";

const MEMORY_BYTES = 256 * 1024;
const READ_BYTES = 64 * 1024;

/**
 * A queue of bytes between one writer and one reader, so that neither waits for the other.
 * What does not fit in memory goes to a nameless file, which is used as a ring of `capacity` bytes.
 */
export class Spool implements AsyncIterable<Buffer> {
  /** Always older than what is in the file. */
  readonly #chunks: Buffer[] = [];
  readonly #changes = new EventEmitter();
  #bytesInMemory = 0;
  #file: Promise<FileHandle> | undefined;
  #fileWritten = 0;
  #fileRead = 0;
  #ending: { error?: unknown } | undefined;
  #isClosed = false;

  constructor(
    private readonly folder: () => string,
    private readonly capacity = Number.POSITIVE_INFINITY,
  ) {}

  /** Waits only for the disk, or for the reader when `capacity` bytes are unread. */
  async write(chunk: Buffer): Promise<void> {
    if (this.#fileRead === this.#fileWritten && this.#bytesInMemory < MEMORY_BYTES) {
      this.#chunks.push(chunk);
      this.#bytesInMemory += chunk.length;
      // The file is empty, so its space can be used again.
      this.#fileRead = this.#fileWritten = 0;
      this.#changes.emit("change");
      return;
    }
    for (let at = 0; at < chunk.length; ) {
      if (this.#isClosed) throw new Error("the spool is closed");
      const position = this.#fileWritten % this.capacity;
      const room = this.capacity - Math.max(position, this.#fileWritten - this.#fileRead);
      if (room === 0) {
        await once(this.#changes, "change");
        continue;
      }
      this.#file ??= this.#createFile();
      const { bytesWritten } = await (await this.#file).write(chunk, at, Math.min(room, chunk.length - at), position);
      at += bytesWritten;
      this.#fileWritten += bytesWritten;
      this.#changes.emit("change");
    }
  }

  /** The reader gets `error`, if any, after all that was written. */
  end(error?: unknown): void {
    this.#ending ??= { error };
    this.#changes.emit("change");
  }

  /** Writes all of `source`, and ends as it does. */
  async fill(source: AsyncIterable<Buffer>): Promise<void> {
    try {
      for await (const chunk of source) await this.write(chunk);
      this.end();
    } catch (error) {
      this.end(error);
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (;;) {
      const chunk = this.#chunks.shift();
      if (chunk) {
        this.#bytesInMemory -= chunk.length;
        yield chunk;
      } else if (this.#file && this.#fileRead < this.#fileWritten) yield await this.#readFile(await this.#file);
      else if (this.#ending?.error) throw this.#ending.error;
      else if (this.#ending) return;
      else await once(this.#changes, "change");
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.end(new Error("the spool is closed"));
    // A file that could not be made was reported to the writer.
    await this.#file?.then((file) => file.close()).catch(() => {});
  }

  async #createFile(): Promise<FileHandle> {
    const path = join(this.folder(), `upload-${process.pid}-${randomUUID().replaceAll("-", "")}`);
    const file = await open(path, "wx+", 0o600);
    await unlink(path);
    return file;
  }

  async #readFile(file: FileHandle): Promise<Buffer> {
    const position = this.#fileRead % this.capacity;
    const length = Math.min(READ_BYTES, this.#fileWritten - this.#fileRead, this.capacity - position);
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
    this.#fileRead += bytesRead;
    this.#changes.emit("change");
    return buffer.subarray(0, bytesRead);
  }
}
