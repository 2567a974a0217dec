// Runs in the supervisor, so it answers while every worker is busy.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { log } from "../log/log.js";
import type { PoolSnapshot } from "../pool/snapshot.js";
import type { TcpAddress } from "../settings/address.js";
import { renderMetrics } from "./metrics.js";
import { renderStatusPage } from "./page.js";
import { statusReport } from "./report.js";

const HEADERS = {
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
  Allow: "GET, HEAD",
};

type Answer = [status: number, body: string, type?: string];

/** A full pool is healthy: restarting it would only lose its requests. */
function health({ state, workers }: PoolSnapshot): Answer {
  if (state !== "running") return [503, `${state}\n`];
  return workers.length > 0 ? [200, "ok\n"] : [503, "no workers\n"];
}

function answer({ method, url = "/", headers }: IncomingMessage, snapshot: PoolSnapshot | null): Answer {
  if (method !== "GET" && method !== "HEAD") return [405, "Use GET.\n"];
  if (snapshot === null) return [503, "starting\n"];
  switch (url.replace(/\/?(\?.*)?$/s, "")) {
    case "/health":
      return health(snapshot);
    case "/metrics":
      return [200, renderMetrics(snapshot), "text/plain; version=0.0.4"];
    case "":
    case "/status":
      if (headers.accept?.includes("text/html")) return [200, renderStatusPage(snapshot), "text/html"];
      return [200, `${JSON.stringify(statusReport(snapshot))}\n`, "application/json"];
    default:
      return [404, "This is jsfpm's status server. It has /health, /status and /metrics.\n"];
  }
}

/** `snapshot` gives `null` until there is a pool. Resolves with the port; the server lasts as long as the process. */
export async function startStatusServer(address: TcpAddress, snapshot: () => PoolSnapshot | null): Promise<number> {
  const server = createServer((request, response) => {
    const [status, body, type = "text/plain"] = answer(request, snapshot());
    const content = { "Content-Type": `${type}; charset=utf-8`, "Content-Length": Buffer.byteLength(body) };
    response.writeHead(status, { ...HEADERS, ...content }).end(body);
  });
  await once(server.listen(address), "listening");
  server.on("error", (error) => log("error", "the status server could not accept a connection", { error }));
  return (server.address() as AddressInfo).port;
}
