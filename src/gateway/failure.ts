// What a client gets when the gateway itself cannot go on with a request.
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { HttpError } from "../host/scope.js";
import { log } from "../log/log.js";
import { hasBody } from "./request-body.js";

export const MAX_HEADER_BYTES = 256 * 1024;

/** Closing on a client that is still sending resets the connection, and it may never see the answer. */
const LINGER_MS = 2000;

/** The headers that explain a refusal; any other was meant for the response that failed. */
const KEPT_HEADERS = new Set(["allow", "content-range", "connection"]);

function describe(status: number, detail: string): string {
  return `${status} ${STATUS_CODES[status]}\n${status < 500 ? `${detail}\n` : ""}`;
}

/** For the log, where a query's secrets do not belong. */
export function pathOf(request: IncomingMessage): string | undefined {
  return request.url?.split("?")[0];
}

export function answerFailure(request: IncomingMessage, response: ServerResponse, error: Error): void {
  if (request.socket.destroyed) return;
  const path = pathOf(request);
  if (response.headersSent) {
    log("warn", `response broken off: ${error.message}`, { path });
    breakOff(response);
    return;
  }
  const status = error instanceof HttpError ? error.status : 500;
  if (status >= 500 || status === 413) log(status >= 500 ? "error" : "warn", error.message, { status, path });

  const text = describe(status, error.message);
  const isSending = hasBody(request) && !request.readableEnded;
  for (const name of response.getHeaderNames()) if (!KEPT_HEADERS.has(name)) response.removeHeader(name);
  response.writeHead(status, STATUS_CODES[status], {
    "Content-Type": "text/plain; charset=utf-8",
    "Content-Length": Buffer.byteLength(text),
    ...(isSending && { Connection: "close" }),
  });
  if (!isSending) return void response.end(text);
  response.write(text);
  const linger = setTimeout(() => response.end(), LINGER_MS);
  response.once("close", () => clearTimeout(linger));
  request.once("end", () => response.end()).resume();
}

/** Delivers what was written, then ends the connection in a way that no client takes for a whole response. */
function breakOff(response: ServerResponse): void {
  const { socket } = response.req;
  const isFramed = response.chunkedEncoding || response.hasHeader("content-length");
  response.write(Buffer.alloc(0), () => (isFramed || socket.destroyed ? socket.destroy() : socket.resetAndDestroy()));
}

/** For bytes that never became a request. */
export function answerUnreadable(error: NodeJS.ErrnoException, socket: Duplex): void {
  if (socket.writableEnded) return;
  const [status, detail] =
    error.code === "HPE_HEADER_OVERFLOW"
      ? [431, `The request's headers are larger than ${MAX_HEADER_BYTES / 1024} KB.`]
      : error.code === "ERR_HTTP_REQUEST_TIMEOUT"
        ? [408, "The request's headers did not arrive within io-timeout."]
        : [400, "The request is cut off, or is not HTTP."];
  const text = describe(status, detail);
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: text/plain`;
  socket.end(`${head}\r\nContent-Length: ${text.length}\r\n\r\n${text}`);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
