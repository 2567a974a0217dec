// One record in one file, changed in place so that a process killed at any instant leaves the old or the new one.
// A write inside one page of memory cannot be cut short by a signal. So a small record is written together with
// its header, and a large one goes to unused space before the header is pointed at it.
import { fstatSync, ftruncateSync, readSync, writeSync } from "node:fs";
import { lazyPackage } from "../../os/lazy.js";
import { checkVersion, DamagedRecord } from "./store.js";

const zlib = lazyPackage<typeof import("node:zlib")>("node:zlib");

const MAGIC = 0x4a534652; // "JSFR"
const VERSION = 1;
const PAGE_BYTES = 4096;
const HEADER_BYTES = 32;
/** Where each field of the header is. All are big-endian; the expiry is a double, the others have 32 bits. */
const AT = { magic: 0, version: 4, expiresAt: 8, offset: 16, length: 20, dataChecksum: 24, headerChecksum: 28 };

export interface Header {
  expiresAt: number;
  offset: number;
  length: number;
  dataChecksum: number;
}

const page = Buffer.alloc(PAGE_BYTES);
const fields = new DataView(page.buffer, page.byteOffset, HEADER_BYTES);
const checkedFields = page.subarray(0, AT.headerChecksum);
let bytesInPage = 0;

/** `null` for an empty file. */
export function readHeader(fd: number): Header | null {
  bytesInPage = readSync(fd, page, 0, PAGE_BYTES, 0);
  if (bytesInPage === 0) return null;
  if (bytesInPage < HEADER_BYTES || fields.getUint32(AT.magic) !== MAGIC) throw new DamagedRecord("it has no header");
  if (fields.getUint32(AT.headerChecksum) !== zlib().crc32(checkedFields)) {
    throw new DamagedRecord("its header fails the checksum");
  }
  checkVersion(fields.getUint32(AT.version), VERSION);
  return {
    expiresAt: fields.getFloat64(AT.expiresAt),
    offset: fields.getUint32(AT.offset),
    length: fields.getUint32(AT.length),
    dataChecksum: fields.getUint32(AT.dataChecksum),
  };
}

/** Must follow `readHeader` directly, and its result be used at once: a small record is still in the shared page. */
export function readData(fd: number, { offset, length, dataChecksum }: Header): Buffer {
  const data = offset + length <= bytesInPage ? page.subarray(offset, offset + length) : readRange(fd, offset, length);
  if (zlib().crc32(data) !== dataChecksum) throw new DamagedRecord("its data fails the checksum");
  return data;
}

function readRange(fd: number, offset: number, length: number): Buffer {
  const data = Buffer.allocUnsafe(Math.min(length, fstatSync(fd).size));
  for (let done = 0; done < length; ) {
    const count = readSync(fd, data, done, data.length - done, offset + done);
    if (count === 0) throw new DamagedRecord("it is cut short");
    done += count;
  }
  return data;
}

function writeAll(fd: number, bytes: Buffer, length: number, offset: number): void {
  for (let done = 0; done < length; ) done += writeSync(fd, bytes, done, length - done, offset + done);
}

/** `following` is the number of bytes after the header in `page` to write with it. */
export function writeHeader(fd: number, header: Header, following = 0): void {
  fields.setUint32(AT.magic, MAGIC);
  fields.setUint32(AT.version, VERSION);
  fields.setFloat64(AT.expiresAt, header.expiresAt);
  fields.setUint32(AT.offset, header.offset);
  fields.setUint32(AT.length, header.length);
  fields.setUint32(AT.dataChecksum, header.dataChecksum);
  fields.setUint32(AT.headerChecksum, zlib().crc32(checkedFields));
  writeAll(fd, page, HEADER_BYTES + following, 0);
}

/** Replaces the record that `old` describes; `null` stands for an empty file. */
export function writeRecord(fd: number, old: Header | null, data: Buffer, expiresAt: number): void {
  const { length } = data;
  const header = { expiresAt, offset: HEADER_BYTES, length, dataChecksum: zlib().crc32(data) };
  const oldEnd = old ? old.offset + old.length : 0;
  if (HEADER_BYTES + length <= PAGE_BYTES) {
    page.set(data, HEADER_BYTES);
    writeHeader(fd, header, length);
    if (oldEnd > PAGE_BYTES) ftruncateSync(fd, HEADER_BYTES + length);
    return;
  }
  // Without a header, a file left by a crash would look damaged rather than expired.
  if (!old) writeHeader(fd, { expiresAt: 0, offset: HEADER_BYTES, length: 0, dataChecksum: 0 });
  const fitsBefore = old !== null && PAGE_BYTES + length <= old.offset;
  header.offset = fitsBefore ? PAGE_BYTES : Math.max(PAGE_BYTES, oldEnd);
  try {
    writeAll(fd, data, length, header.offset);
  } catch (error) {
    ftruncateSync(fd, oldEnd);
    throw error;
  }
  writeHeader(fd, header);
  ftruncateSync(fd, header.offset + length);
}
