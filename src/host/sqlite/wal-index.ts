// The header of a WAL database's -shm file, as https://sqlite.org/walformat.html lays it out.
import { closeSync, openSync, readSync, statSync, writeSync } from "node:fs";
import { errnoOf } from "../errno.js";

const HEADER_BYTES = 48;
/** Indexes of 16-bit and 32-bit words, in the machine's byte order. */
const PAGE_SIZE_16 = 7;
const FRAME_COUNT_32 = 4;
const PAGE_COUNT_32 = 5;
const CHECKSUM_32 = 10;

function describesAnotherFile(header: Uint32Array, fileSize: number): boolean {
  const storedPageSize = new Uint16Array(header.buffer)[PAGE_SIZE_16];
  const size = header[PAGE_COUNT_32] * (storedPageSize === 1 ? 65_536 : storedPageSize);
  return header[FRAME_COUNT_32] === 0 && size !== 0 && size !== fileSize;
}

/**
 * Other workers' idle connections keep the index alive after its database was replaced, and the old size in it makes
 * the new file look corrupt. A wrong checksum, which is what a writer's crash leaves, has SQLite rebuild the index
 * under its own locks. This process must not have the index open: closing it here would drop its locks.
 */
export function discardOutdatedIndex(file: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(`${file}-shm`, "r+");
    const header = new Uint32Array(HEADER_BYTES / 4);
    readSync(fd, header, 0, HEADER_BYTES, 0);
    if (!describesAnotherFile(header, statSync(file).size)) return;
    writeSync(fd, Uint32Array.of(~header[CHECKSUM_32]), 0, 4, CHECKSUM_32 * 4);
  } catch (error) {
    // If the files cannot be used, SQLite is about to say so.
    if (errnoOf(error) === undefined) throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
