import { ProtocolError } from "./records.js";

/** Old versions of nginx send a repeated request header as repeated pairs; any other name is overridden. */
function combine(name: string, earlier: string | undefined, later: string): string {
  if (earlier === undefined || !name.startsWith("HTTP_")) return later;
  return `${earlier}${name === "HTTP_COOKIE" ? "; " : ", "}${later}`;
}

/** Name-value pairs (section 3.4) in a byte string. A page reads few of them, so none is cut out before it is asked for. */
export class Pairs {
  readonly #text: string;
  /** For each pair: where its name starts, where its value starts, and where that ends. */
  readonly #bounds: number[] = [];

  constructor(text: string) {
    this.#text = text;
    for (let at = 0; at < text.length; ) {
      const nameLength = lengthAt(text, at);
      at += text.charCodeAt(at) < 0x80 ? 1 : 4;
      const valueLength = lengthAt(text, at);
      at += text.charCodeAt(at) < 0x80 ? 1 : 4;
      const end = at + nameLength + valueLength;
      if (!(end <= text.length)) throw new ProtocolError("a name-value pair is longer than the stream that holds it");
      this.#bounds.push(at, at + nameLength, end);
      at = end;
    }
  }

  get(name: string): string | undefined {
    const text = this.#text;
    const bounds = this.#bounds;
    let value: string | undefined;
    for (let index = 0; index < bounds.length; index += 3) {
      if (bounds[index + 1] - bounds[index] !== name.length || !text.startsWith(name, bounds[index])) continue;
      value = combine(name, value, text.slice(bounds[index + 1], bounds[index + 2]));
    }
    return value;
  }

  entries(): [name: string, value: string][] {
    const pairs = new Map<string, string>();
    for (let index = 0; index < this.#bounds.length; index += 3) {
      const [start, middle, end] = this.#bounds.slice(index, index + 3);
      const name = this.#text.slice(start, middle);
      pairs.set(name, combine(name, pairs.get(name), this.#text.slice(middle, end)));
    }
    return [...pairs];
  }
}

function lengthAt(text: string, at: number): number {
  const first = text.charCodeAt(at);
  if (first < 0x80) return first;
  return (
    ((first & 0x7f) << 24) | (text.charCodeAt(at + 1) << 16) | (text.charCodeAt(at + 2) << 8) | text.charCodeAt(at + 3)
  );
}

function encodeLength({ length }: string): string {
  if (length < 0x80) return String.fromCharCode(length);
  return String.fromCharCode(0x80 | (length >> 24), (length >> 16) & 0xff, (length >> 8) & 0xff, length & 0xff);
}

/** Names and values are byte strings. */
export function encodePairs(pairs: [name: string, value: string][]): Buffer {
  return Buffer.from(
    pairs.map(([name, value]) => encodeLength(name) + encodeLength(value) + name + value).join(""),
    "latin1",
  );
}
