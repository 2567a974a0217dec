import { ftruncateSync } from "node:fs";
import koffi from "koffi";
import { cFunction, systemError } from "./libc.js";

const MFD_CLOEXEC = 1;
const PROT_READ_WRITE = 0x3;
const MAP_SHARED = 0x1;
const MAP_FAILED = 2n ** 64n - 1n;

const memfdCreate = cFunction<(name: string, flags: number) => number>("int memfd_create(const char *, unsigned int)");
const mmap = cFunction<(at: null, size: number, protection: number, flags: number, fd: number, from: number) => bigint>(
  "void *mmap(void *, size_t, int, int, int, long)",
);

/** Zeroed memory that other processes can map through the descriptor. Only pages that are touched take room. */
export function createSharedMemory(name: string, size: number): number {
  const fd = memfdCreate(name, MFD_CLOEXEC);
  if (fd < 0) throw systemError("memfd_create");
  ftruncateSync(fd, size);
  return fd;
}

export function mapSharedMemory(fd: number, size: number): ArrayBuffer {
  const pointer = mmap(null, size, PROT_READ_WRITE, MAP_SHARED, fd, 0);
  if (koffi.address(pointer) === MAP_FAILED) throw systemError("mmap");
  return koffi.view(pointer, size);
}
