// FastCGI by hand, for saying what no web server or pool would. It shares no code with the product.
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { eventually } from "./command.js";
import { folderWith, serve } from "./site.js";

export const [BEGIN_REQUEST, ABORT_REQUEST, END_REQUEST, PARAMS, STDIN, STDOUT] = [1, 2, 3, 4, 5, 6];

export function record(type, content = "", id = 1) {
  const bytes = Buffer.from(content, "latin1");
  return Buffer.concat([Buffer.of(1, type, id >> 8, id, bytes.length >> 8, bytes.length, 0, 0), bytes]);
}

/** Gives a function that takes bytes as they arrive, and calls `take` with each whole record. */
export function recordParser(take) {
  let pending = Buffer.alloc(0);
  return (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 8 && pending.length >= 8 + pending.readUInt16BE(4) + pending[6]) {
      const end = 8 + pending.readUInt16BE(4);
      const found = { type: pending[1], content: pending.subarray(8, end), bytes: pending.subarray(0, end) };
      pending = pending.subarray(end + pending[6]);
      take(found);
    }
  };
}

/** The records of a whole stream, with the empty one that ends it. */
export function stream(type, text) {
  return Buffer.concat([...(text.match(/.{1,65535}/gs) ?? []), ""].map((piece) => record(type, piece)));
}

export function params(variables) {
  const length = ({ length }) => Buffer.of(0x80, length >> 16, length >> 8, length).toString("latin1");
  const pairs = Object.entries(variables).map(([name, value]) => length(name) + length(value) + name + value);
  return stream(PARAMS, pairs.join(""));
}

export const begin = ({ keep = true, role = 1, id = 1 } = {}) =>
  record(BEGIN_REQUEST, [0, role, Number(keep), 0, 0, 0, 0, 0], id);

/** A whole request for `url`. */
export function requestFor(url, { keep, body = "", variables } = {}) {
  const [SCRIPT_NAME, QUERY_STRING = ""] = url.split("?");
  const all = { SCRIPT_NAME, QUERY_STRING, CONTENT_LENGTH: String(body.length), ...variables };
  return Buffer.concat([begin({ keep }), params(all), stream(STDIN, body)]);
}

/** A connection to a pool, in the web server's place. */
class Peer {
  isClosed = false;
  #records = [];

  constructor(socket) {
    this.socket = socket.on("error", () => {});
    socket.on(
      "data",
      recordParser((found) => this.#records.push(found)),
    );
    this.closed = new Promise((resolve) => socket.on("close", resolve)).then(() => {
      this.isClosed = true;
    });
  }

  send(...parts) {
    this.socket.write(Buffer.concat(parts));
  }

  async record() {
    await eventually(() => this.#records.length > 0 || this.isClosed);
    if (this.#records.length === 0) throw new Error("the connection closed");
    return this.#records.shift();
  }

  /** Reads up to END_REQUEST. */
  async response() {
    let output = "";
    for (let next = await this.record(); next.type !== END_REQUEST; next = await this.record()) {
      output += next.content.toString("latin1");
    }
    const status = Number(/^Status: (\d+)/.exec(output)?.[1] ?? 200);
    return { status, text: output.slice(output.indexOf("\r\n\r\n") + 4) };
  }

  request(url, options) {
    this.send(requestFor(url, options));
    return this.response();
  }
}

/** `options` go to `net.connect`. */
export async function connectTo(t, site, options) {
  const address = site.addresses.fastcgi;
  const where = address.startsWith("/") ? { path: address } : { host: "127.0.0.1", port: address.split(":")[1] };
  const socket = connect({ ...where, noDelay: true, ...options });
  t.teardown(() => socket.destroy());
  const peer = new Peer(socket);
  await once(socket, "connect");
  return peer;
}

/** Like `serve`, with FastCGI on a Unix socket as well. */
export function serveFastcgi(t, files, settings, options) {
  return serve(t, files, { listen: join(folderWith(t), "pool.sock"), ...settings }, options);
}
