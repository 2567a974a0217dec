// One FastCGI request on a connection of its own, which leaves the queueing to the kernel.
import { EventEmitter, on, once } from "node:events";
import { connect, type Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import fastcgi, { type IncomingRecord } from "fastcgi-stream";
import { type CgiResponse, readCgiResponse } from "./cgi-response.js";
import { encodePairs } from "./pairs.js";

const { FastCGIStream, constants, records } = fastcgi;
const REQUEST_ID = 1;
const FULL_BACKLOG_RETRY_MS = 20;
const READ_AHEAD_CHUNKS = 4;

export type FastcgiAddress = { path: string } | { host: string; port: number };

export interface FastcgiRequest {
  /** Byte strings: one character a byte. */
  variables: Record<string, string>;
  body?: AsyncIterable<Buffer> | Iterable<Buffer>;
  /** Closes the connection, at any stage. */
  signal?: AbortSignal;
}

/** Resolves when the headers are in. Read the body to its end, or abort: either closes the connection. */
export async function requestFastcgi(address: FastcgiAddress, request: FastcgiRequest): Promise<CgiResponse> {
  const socket = await connectTo(address, request.signal);
  // The reader reports failures; one that comes after END_REQUEST is of no interest.
  socket.on("error", () => {});
  sendRequest(socket, request).catch((error: Error) => socket.destroy(error));
  return readCgiResponse(readStdout(socket));
}

async function connectTo(address: FastcgiAddress, signal: AbortSignal | undefined): Promise<Socket> {
  for (;;) {
    const socket = connect({ ...address, noDelay: true, signal });
    try {
      await once(socket, "connect");
      return socket;
    } catch (error) {
      // Where TCP waits for room in the backlog, a Unix socket refuses.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      await delay(FULL_BACKLOG_RETRY_MS, undefined, { signal });
    }
  }
}

async function sendRequest(socket: Socket, { variables, body = [] }: FastcgiRequest): Promise<void> {
  const writer = new FastCGIStream(
    Object.assign(new EventEmitter(), { write: (bytes: Buffer) => socket.write(bytes) }),
  );
  const writeRecord = (TYPE: number, content: Buffer): boolean =>
    writer.writeRecord(REQUEST_ID, { TYPE, getSize: () => content.length, write: (target) => content.copy(target) });
  const writeStream = (type: number, bytes: Buffer): void => {
    for (let at = 0; at < bytes.length; at += constants.MAX_CONTENT_SIZE) {
      writeRecord(type, bytes.subarray(at, at + constants.MAX_CONTENT_SIZE));
    }
  };

  // A request without a long body leaves in one write.
  socket.cork();
  process.nextTick(() => socket.uncork());
  writer.writeRecord(REQUEST_ID, new records.BeginRequest(records.BeginRequest.roles.RESPONDER));
  // The package's own encoder takes text only, and header values are bytes.
  writeStream(records.Params.TYPE, encodePairs(Object.entries(variables)));
  writeRecord(records.Params.TYPE, Buffer.alloc(0));
  for await (const chunk of body) {
    if (!socket.writable) return;
    writeStream(records.StdIn.TYPE, chunk);
    if (socket.writableNeedDrain) await new Promise((written) => socket.write("", written));
  }
  writeRecord(records.StdIn.TYPE, Buffer.alloc(0));
}

/** Yields all that arrived, and only then throws if the response was not ended properly. */
async function* readStdout(socket: Socket): AsyncGenerator<Buffer, void> {
  // The package throws on a record it does not know, so it is fed by hand, where that can be caught.
  const feed = new EventEmitter();
  const arrived: IncomingRecord[] = [];
  new FastCGIStream(feed).on("record", (_id, record) => arrived.push(record));
  const parse = (chunk: Buffer): boolean => {
    if (socket.bytesRead === chunk.length && chunk[0] !== constants.VERSION) return false;
    try {
      feed.emit("data", chunk);
      return true;
    } catch {
      return false;
    }
  };

  try {
    for await (const [chunk] of on(socket, "data", { close: ["close"], highWaterMark: READ_AHEAD_CHUNKS })) {
      const isValid = parse(chunk);
      for (const { TYPE, data, protocolStatus } of arrived.splice(0)) {
        if (TYPE === records.StdOut.TYPE && data) yield data;
        if (TYPE !== records.EndRequest.TYPE) continue;
        if (protocolStatus === records.EndRequest.protocolStatus.REQUEST_COMPLETE) return;
        throw new Error(`the request was refused with FastCGI status ${protocolStatus}`);
      }
      if (!isValid) throw new Error("the answer is not valid FastCGI");
    }
    throw new Error("the connection closed before the response was complete");
  } finally {
    socket.destroy();
  }
}
