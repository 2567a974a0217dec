// A list of strings as bytes: "S", a version digit, an encoding letter, then `<length>:<text>` for each string.
import { checkVersion, DamagedRecord } from "./store.js";

const MAGIC = "S";
const VERSION = 1;
const PREFIX_BYTES = 3;
const DIGIT_ZERO = 0x30;
const UTF8 = "u";
/** UTF-8 cannot hold a lone surrogate. */
const UTF16 = "w";

export function packStrings(strings: readonly string[]): Buffer {
  let text = "";
  for (const string of strings) text += `${string.length}:${string}`;
  if (text.isWellFormed()) return Buffer.from(MAGIC + VERSION + UTF8 + text);
  const bytes = Buffer.allocUnsafe(PREFIX_BYTES + text.length * 2);
  bytes.write(MAGIC + VERSION + UTF16);
  bytes.write(text, PREFIX_BYTES, "utf16le");
  return bytes;
}

export function unpackStrings(bytes: Buffer): string[] {
  const version = bytes[1] - DIGIT_ZERO;
  if (String.fromCharCode(bytes[0]) !== MAGIC || !(version <= 9)) throw new DamagedRecord("it is no list of strings");
  checkVersion(version, VERSION);
  const encoding = String.fromCharCode(bytes[2]);
  if (encoding !== UTF8 && encoding !== UTF16) throw new DamagedRecord("its encoding is unknown");
  const text = bytes.toString(encoding === UTF8 ? "utf8" : "utf16le", PREFIX_BYTES);
  const strings: string[] = [];
  for (let at = 0; at < text.length; ) {
    const start = text.indexOf(":", at) + 1;
    const length = Number(text.slice(at, start - 1));
    at = start + length;
    if (start === 0 || !Number.isInteger(length) || length < 0 || at > text.length) {
      throw new DamagedRecord("a string is cut short");
    }
    strings.push(text.slice(start, at));
  }
  return strings;
}
