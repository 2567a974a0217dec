import { textToBytes } from "../../text/bytes.js";
import { invalidArgument } from "../errno.js";
import type { RequestScope } from "../scope.js";

/** `..` is left to the kernel, which knows where symbolic links lead. The empty path stays empty, and names nothing. */
export function absolutePath(request: RequestScope, path: string): string {
  return path === "" || path.startsWith("/") ? path : `${request.cwd}/${path}`;
}

/** The bytes that the kernel gets, so that names which are not UTF-8 work too. */
export function nativeText(text: string): Buffer {
  if (text.includes("\0")) throw invalidArgument();
  return textToBytes(text);
}

export function nativePath(request: RequestScope, path: string): Buffer {
  return nativeText(absolutePath(request, path));
}

export function permissions(mode: number): number {
  if (!Number.isInteger(mode) || mode < 0 || mode > 0xffff) throw invalidArgument();
  return mode & 0o7777;
}
