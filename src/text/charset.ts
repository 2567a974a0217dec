import { isAscii, isUtf8 } from "node:buffer";
import type Iconv from "iconv-lite";
import { lazyPackage } from "../os/lazy.js";
import { asBuffer, bytesToText, escapeBytes, textToBytes } from "./bytes.js";
import { parseHeaderValue } from "./header-value.js";

// Node's own TextDecoder cannot encode, and in Node 20 it reads windows-1252 as ISO 8859-1.
const iconv = lazyPackage<typeof Iconv>("iconv-lite");

/** Names in common use that the WHATWG Encoding Standard lacks, and then those of its names that iconv-lite lacks. */
const ALIASES = new Map([
  ["latin-1", "windows-1252"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
  ["iso-8859-8-i", "iso-8859-8"],
]);
const LINE_FEED = 0x0a;
const NOT_ASCII = /[^\0-\x7f]/gu;
const RAW_BYTES = /([\udc80-\udcff]+)/u;
const CODE_PAGE = /^(?:cp|ibm)\d+$/;
const knownLabels = new Map([
  ["utf-8", "utf-8"],
  ["utf8", "utf-8"],
]);

function standardName(label: string): string | null {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return CODE_PAGE.test(label) ? label : null;
  }
}

/** The name that browsers know a charset by, so `latin1` is `windows-1252`. `null` for one that we cannot convert. */
export function canonicalCharset(label: string): string | null {
  const key = label.trim().toLowerCase();
  const known = knownLabels.get(key);
  if (known !== undefined) return known;
  const name = ALIASES.get(key) ?? standardName(key);
  if (name === null || !iconv().encodingExists(name)) return null;
  knownLabels.set(key, name);
  return name;
}

/** Whether ASCII text has other bytes in this charset, which rules it out for URLs, forms and headers. */
export function isWideCharset(charset: string): boolean {
  return charset.startsWith("utf-16");
}

/** Bytes that the charset does not allow become U+FFFD, and a byte-order mark is kept. */
export function decodeText(bytes: Uint8Array, charset: string): string {
  const buffer = asBuffer(bytes);
  if (charset === "utf-8" || (!isWideCharset(charset) && isAscii(buffer))) return buffer.toString();
  return iconv().decode(buffer, charset, { stripBOM: false });
}

/** UTF-8 with stray bytes, which an editor in windows-1252 put there. `null` unless they are the lesser part. */
function decodeMixed(bytes: Uint8Array): string | null {
  const runs = bytesToText(bytes).split(RAW_BYTES);
  let lead = 0;
  for (const [index, run] of runs.entries()) lead += index % 2 ? -run.length : (run.match(NOT_ASCII)?.length ?? 0);
  if (lead <= 0) return null;
  return runs.map((run, index) => (index % 2 ? decodeText(textToBytes(run), "windows-1252") : run)).join("");
}

/** For text that does not say what it is in: UTF-8 if it is valid as that, else the older charset. */
export function decodeUnlabelled(bytes: Uint8Array, charset: string): string {
  if (isUtf8(bytes)) return decodeText(bytes, "utf-8");
  if (charset !== "utf-8") return decodeText(bytes, charset);
  return decodeMixed(bytes) ?? decodeText(bytes, "windows-1252");
}

/**
 * What a page reads from a file, a pipe or a database. Bytes of an older charset often pass for UTF-8 by chance, and would be
 * converted on their way out. So on such a site a line is UTF-8 whole or not at all: pages append UTF-8 to old files.
 */
export function decodeStored(bytes: Uint8Array, siteCharset: string): string {
  if (siteCharset === "utf-8" || isUtf8(bytes)) return bytesToText(bytes);
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; ) {
    const line = bytes.subarray(start, bytes.indexOf(LINE_FEED, start) + 1 || bytes.length);
    lines.push(isUtf8(line) ? bytesToText(line) : escapeBytes(line));
    start += line.length;
  }
  return lines.join("");
}

/** Patterns for a file's first four bytes in hex: a byte-order mark, or else the zero bytes of ASCII in UTF-16. */
const WIDE_FILE_STARTS: [start: RegExp, charset: string][] = [
  [/^fffe0000/, "utf-32le"],
  [/^0000feff/, "utf-32be"],
  [/^fffe|^..00..00/, "utf-16le"],
  [/^feff|^00..00../, "utf-16be"],
];

/** `null` unless the bytes start as UTF-16 or UTF-32 does. */
export function decodeWide(bytes: Buffer): string | null {
  const start = bytes.toString("hex", 0, 4);
  const wide = WIDE_FILE_STARTS.find(([pattern]) => pattern.test(start));
  return wide ? iconv().decode(bytes, wide[1]) : null;
}

function decodeFile(bytes: Buffer, charset: string): string {
  if (bytes.toString("hex", 0, 3) === "efbbbf") return bytesToText(bytes);
  return decodeWide(bytes) ?? decodeUnlabelled(bytes, charset);
}

/** A file's text, the same however an editor saved it: no byte-order mark, no DOS end mark, and LF line ends. */
export function decodeTextFile(bytes: Uint8Array, charset: string): string {
  const text = decodeFile(asBuffer(bytes), charset)
    .replace(/^\uFEFF+/, "")
    .replace(/\r\n?/g, "\n");
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

const QUESTION_MARK = 0x3f;
const [UNTRIED, PRESENT, ABSENT] = [0, 1, 2];
const repertoires = new Map<string, Uint8Array>();

/** iconv-lite writes `?` for a character that a charset lacks, and has no other way to tell. */
function replaceAbsent(text: string, charset: string, markup: boolean): string {
  const repertoire = repertoires.get(charset) ?? new Uint8Array(0x110000);
  repertoires.set(charset, repertoire);
  return text.replace(NOT_ASCII, (character) => {
    const point = character.codePointAt(0) as number;
    if (repertoire[point] === UNTRIED) {
      // Its single-byte tables use U+FFFD for their gaps, so that one would come out as an unassigned byte.
      const isAbsent = point === 0xfffd || iconv().encode(character, charset)[0] === QUESTION_MARK;
      repertoire[point] = isAbsent ? ABSENT : PRESENT;
    }
    if (repertoire[point] === PRESENT) return character;
    return markup ? `&#${point};` : "?";
  });
}

/** U+DC80 to U+DCFF become raw bytes. A character that the charset lacks is `&#8364;` in `markup`, else `?`. */
export function encodeText(text: string, charset: string, markup = false): Buffer {
  if (charset === "utf-8") return textToBytes(text);
  const encode = (run: string): Buffer =>
    iconv().encode(isWideCharset(charset) ? run : replaceAbsent(run, charset, markup), charset);
  if (text.isWellFormed()) return encode(text);
  const runs = text.split(RAW_BYTES);
  return Buffer.concat(runs.map((run, index) => (index % 2 ? textToBytes(run) : encode(run.toWellFormed()))));
}

const TEXT_TYPE = /^text\/|^application\/(?:(?:x-)?javascript|(?:[^+]*\+)?xml|x-www-form-urlencoded)$/;
/** Text that its readers take for UTF-8 unless they are told otherwise, whatever the site's charset. */
const UTF8_TYPE = /[/+]json$|^image\/svg\+xml$|^text\/event-stream$/;

/** The charset that a body of this type is to be converted to or from; `null` for UTF-8 and for all that is not text. */
export function responseCharset(contentType: string, siteCharset: string): string | null {
  if (siteCharset === "utf-8" && contentType.endsWith("; charset=utf-8")) return null;
  const { kind, parameters } = parseHeaderValue(contentType);
  const isUtf8ByDefault = UTF8_TYPE.test(kind);
  if (!isUtf8ByDefault && !TEXT_TYPE.test(kind)) return null;
  const label = parameters.get("charset") || (isUtf8ByDefault ? "utf-8" : siteCharset);
  const charset = canonicalCharset(label);
  return charset === "utf-8" ? null : charset;
}
