// The built-in HTTP server. It sends static files, and is a FastCGI client of the pool for everything else.
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { log } from "../log/log.js";
import type { Settings } from "../settings/settings.js";
import { answerFailure, answerUnreadable, MAX_HEADER_BYTES, pathOf } from "./failure.js";
import { forward } from "./forward.js";
import { findStaticFile, sendStaticFile } from "./static-files.js";
import { parseTarget } from "./target.js";

/** Longer than proxies keep an idle connection (60 s), so that it is they who close it, and no POST is lost. */
const KEEP_ALIVE_MS = 75_000;

export interface GatewayOptions {
  /** Asked for each request, so that a reload applies. */
  settings: () => Settings;
  host: string;
  port: number;
  /** The pool's Unix socket. */
  fastcgiPath: string;
}

export interface Gateway {
  port: number;
  /** Stops listening, and resolves when the requests under way are answered. */
  close(): Promise<void>;
}

async function answer(request: IncomingMessage, response: ServerResponse, options: GatewayOptions): Promise<void> {
  const settings = options.settings();
  // A silent connection is the client's fault only while there are bytes that it has not taken.
  response.setTimeout(settings.ioTimeout * 1000, () => {
    if (response.writableLength === 0) return;
    log("warn", "client dropped: it took none of the response within io-timeout", { path: pathOf(request) });
    response.destroy();
  });
  const target = parseTarget(request.url ?? "");
  const file = await findStaticFile(target.path, settings);
  if (request.socket.destroyed) return;
  if (file === null) await forward(request, response, target, settings, options.fastcgiPath);
  else await sendStaticFile(request, response, file, settings);
}

/** Rejects with the system's error (`EADDRINUSE`, …) if it cannot listen. */
export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const server = createServer({
    maxHeaderSize: MAX_HEADER_BYTES,
    keepAliveTimeout: KEEP_ALIVE_MS,
    // An upload may take any time, as long as it moves.
    requestTimeout: 0,
    headersTimeout: Math.ceil(options.settings().ioTimeout * 1000),
    connectionsCheckingInterval: 1000,
  });
  const underWay = new Set<ServerResponse>();
  const hangUpIfDone = (): void => {
    if (!server.listening && underWay.size === 0) server.closeAllConnections();
  };

  const onRequest = (request: IncomingMessage, response: ServerResponse): void => {
    // A pipelined request waits its turn: until it has the socket, it would not hear of the client leaving.
    if (!response.socket) return void response.once("socket", () => process.nextTick(onRequest, request, response));
    if (response.socket.destroyed) return;
    underWay.add(response);
    response.once("close", () => {
      underWay.delete(response);
      hangUpIfDone();
    });
    if (!server.listening) response.shouldKeepAlive = false;
    answer(request, response, options).catch((error: Error) => answerFailure(request, response, error));
  };
  server.on("request", onRequest).on("checkContinue", onRequest);
  server.on("clientError", (error, socket) => {
    const isAnswering = [...underWay].some((response) => response.socket === socket && response.headersSent);
    if (isAnswering || socket.destroyed) socket.destroy();
    else answerUnreadable(error, socket);
  });

  await once(server.listen(options.port, options.host), "listening");
  server.on("error", (error) => log("error", `the HTTP server could not accept a connection: ${error.message}`));
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const response of underWay) response.shouldKeepAlive = false;
        hangUpIfDone();
      }),
  };
}
