import { percentDecode } from "../../text/percent.js";

const EQUALS_SIGN = 0x3d;

/** Undoes the two encodings of RFC 2045 that change the bytes; mail libraries use them in forms too. */
export function decodeTransfer(bytes: Buffer, encoding: string): Buffer {
  if (encoding === "base64") return Buffer.from(bytes.toString("latin1"), "base64");
  if (encoding !== "quoted-printable") return bytes;
  return percentDecode(bytes.toString("latin1").replace(/=[ \t]*\r?\n/g, ""), EQUALS_SIGN);
}
