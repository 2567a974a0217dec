import { once } from "node:events";
import http from "node:http";
import { createInterface } from "node:readline";
import { buffer } from "node:stream/consumers";

/** Keeps a visitor's cookies: pass it as `jar`. */
export class CookieJar extends Map {
  get header() {
    return [...this].map(([name, value]) => `${name}=${value}`).join("; ");
  }

  take(lines = []) {
    for (const line of lines) {
      const [, name, value] = /^([^=]*)=([^;]*)/.exec(line);
      if (/max-age=0/i.test(line)) this.delete(name);
      else this.set(name, value);
    }
  }
}

/**
 * Sends `path` exactly as spelled, and resolves when the headers are in.
 * `body` is a string, a Buffer or a stream; `form` is an object to send URL-encoded.
 */
export async function open(url, path, { method, headers, body, form, jar, agent = false } = {}) {
  const content = form ? String(new URLSearchParams(form)) : body;
  const outgoing = http.request(url, {
    path,
    agent,
    maxHeaderSize: 1 << 20,
    method: method ?? (content === undefined ? "GET" : "POST"),
    headers: {
      ...(form && { "content-type": "application/x-www-form-urlencoded" }),
      ...(jar?.size && { cookie: jar.header }),
      ...headers,
    },
  });
  if (content?.pipe) content.pipe(outgoing);
  else outgoing.end(content);
  const [incoming] = await once(outgoing, "response");
  // A server that refuses a body may close before it is all sent.
  outgoing.on("error", () => {});
  jar?.take(incoming.headers["set-cookie"]);
  let lines;
  return {
    status: incoming.statusCode,
    headers: incoming.headers,
    incoming,
    async line() {
      lines ??= createInterface(incoming)
        .on("error", () => {})
        [Symbol.asyncIterator]();
      return (await lines.next()).value;
    },
    close: () => outgoing.destroy(),
  };
}

export async function request(url, path, options) {
  const { status, headers, incoming } = await open(url, path, options);
  const bytes = await buffer(incoming);
  return { status, headers, bytes, text: bytes.toString() };
}
