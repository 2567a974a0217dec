// The wire format of FastCGI 1.0. Names are those of its section 8.

const FCGI_VERSION_1 = 1;
export const FCGI_HEADER_LEN = 8;
export const FCGI_NULL_REQUEST_ID = 0;
export const MAX_CONTENT_LENGTH = 0xffff;

export const FCGI_BEGIN_REQUEST = 1;
export const FCGI_ABORT_REQUEST = 2;
const FCGI_END_REQUEST = 3;
export const FCGI_PARAMS = 4;
export const FCGI_STDIN = 5;
export const FCGI_STDOUT = 6;
export const FCGI_GET_VALUES = 9;
export const FCGI_GET_VALUES_RESULT = 10;
export const FCGI_UNKNOWN_TYPE = 11;

export const FCGI_KEEP_CONN = 1;
export const FCGI_RESPONDER = 1;

export const FCGI_REQUEST_COMPLETE = 0;
export const FCGI_CANT_MPX_CONN = 1;
export const FCGI_UNKNOWN_ROLE = 3;

/** Bytes that break the protocol. The connection cannot be used again. */
export class ProtocolError extends Error {}

function describeBytes(bytes: Buffer): string {
  const text = bytes.toString("latin1", 0, 60);
  if (/^[A-Z]{3,7} /.test(text)) {
    return `an HTTP request (${JSON.stringify(text.split(/[\r\n?]/)[0])}). Use fastcgi_pass, not proxy_pass, or the http setting`;
  }
  if (bytes[0] === 0x16 && bytes[1] === 0x03) return "a TLS handshake";
  return /^[\t\r\n -~]+$/.test(text) ? `the text ${JSON.stringify(text)}` : `the bytes ${bytes.toString("hex", 0, 16)}`;
}

/** Parts bytes into records, however they were split. The fields describe the record that `next` found last. */
export class RecordReader {
  readonly bytes = Buffer.allocUnsafeSlow(2 * (FCGI_HEADER_LEN + MAX_CONTENT_LENGTH + 0xff));
  type = 0;
  requestId = 0;
  contentStart = 0;
  contentEnd = 0;
  #start = 0;
  #end = 0;

  get isEmpty(): boolean {
    return this.#start === this.#end;
  }

  clear(): void {
    this.#start = this.#end = 0;
  }

  /** Where more bytes go; `filled` says how many did. It overwrites the last record. */
  room(): Buffer {
    if (!this.isEmpty) this.bytes.copyWithin(0, this.#start, this.#end);
    this.#end -= this.#start;
    this.#start = 0;
    return this.#end === 0 ? this.bytes : this.bytes.subarray(this.#end);
  }

  filled(count: number): void {
    this.#end += count;
  }

  /** `false` until a whole record is in. */
  next(): boolean {
    const { bytes } = this;
    const at = this.#start;
    if (at === this.#end) return false;
    if (bytes[at] !== FCGI_VERSION_1) {
      throw new ProtocolError(`it is not FastCGI, and looks like ${describeBytes(bytes.subarray(at, this.#end))}`);
    }
    if (this.#end - at < FCGI_HEADER_LEN) return false;
    const contentEnd = at + FCGI_HEADER_LEN + ((bytes[at + 4] << 8) | bytes[at + 5]);
    if (contentEnd + bytes[at + 6] > this.#end) return false;
    this.type = bytes[at + 1];
    this.requestId = (bytes[at + 2] << 8) | bytes[at + 3];
    this.contentStart = at + FCGI_HEADER_LEN;
    this.contentEnd = contentEnd;
    this.#start = contentEnd + bytes[at + 6];
    return true;
  }

  /** The content as a byte string. */
  text(): string {
    return this.bytes.toString("latin1", this.contentStart, this.contentEnd);
  }
}

/** Gives the offset of the content. Padding is optional (section 3.3), so there is none. */
export function writeHeader(bytes: Uint8Array, at: number, type: number, requestId: number, length: number): number {
  bytes[at] = FCGI_VERSION_1;
  bytes[at + 1] = type;
  bytes[at + 2] = requestId >> 8;
  bytes[at + 3] = requestId;
  bytes[at + 4] = length >> 8;
  bytes[at + 5] = length;
  bytes[at + 6] = bytes[at + 7] = 0;
  return at + FCGI_HEADER_LEN;
}

/** Gives the offset after the record. */
export function writeEndRequest(bytes: Uint8Array, at: number, requestId: number, protocolStatus: number): number {
  const body = writeHeader(bytes, at, FCGI_END_REQUEST, requestId, 8);
  for (let index = 0; index < 8; index++) bytes[body + index] = index === 4 ? protocolStatus : 0;
  return body + 8;
}
