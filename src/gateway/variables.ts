import type { IncomingMessage } from "node:http";
import type { Target } from "./target.js";

/** `Proxy` would become `HTTP_PROXY`, which HTTP clients obey. The rest describe a body that is now spooled. */
const WITHHELD_HEADERS = new Set(["proxy", "content-length", "content-type", "transfer-encoding", "expect"]);

function plainAddress(address = ""): string {
  return address.replace(/^::ffff:(?=\d+\.)/, "");
}

/** The CGI variables (RFC 3875), as byte strings. The pool finds the page and `PATH_INFO` in `SCRIPT_NAME`. */
export function cgiVariables(
  request: IncomingMessage,
  target: Target,
  root: string,
  bodyLength: number | null,
): Record<string, string> {
  const { socket, headers } = request;
  const host = target.host ?? headers.host;
  const variables: Record<string, string> = {
    GATEWAY_INTERFACE: "CGI/1.1",
    SERVER_SOFTWARE: "jsfpm",
    SERVER_PROTOCOL: `HTTP/${request.httpVersion}`,
    SERVER_NAME: host?.replace(/:\d*$/, "") || plainAddress(socket.localAddress),
    SERVER_ADDR: plainAddress(socket.localAddress),
    SERVER_PORT: String(socket.localPort ?? ""),
    REMOTE_ADDR: plainAddress(socket.remoteAddress),
    REMOTE_PORT: String(socket.remotePort ?? ""),
    REQUEST_SCHEME: "http",
    REQUEST_METHOD: request.method ?? "GET",
    REQUEST_URI: target.uri,
    SCRIPT_NAME: target.path,
    QUERY_STRING: target.query,
    DOCUMENT_ROOT: Buffer.from(root).toString("latin1"),
  };
  if (bodyLength !== null) variables.CONTENT_LENGTH = String(bodyLength);
  if (headers["content-type"] !== undefined) variables.CONTENT_TYPE = headers["content-type"];
  for (const [name, value] of Object.entries(headers)) {
    // `X_Forwarded_For` would pass for the `X-Forwarded-For` that a proxy vouches for.
    if (WITHHELD_HEADERS.has(name) || !/^[a-z0-9-]+$/.test(name)) continue;
    variables[`HTTP_${name.toUpperCase().replaceAll("-", "_")}`] = String(value);
  }
  if (host !== undefined) variables.HTTP_HOST = host;
  return variables;
}
