import { lazyPackage } from "../../os/lazy.js";
import { asBuffer } from "../../text/bytes.js";
import type { Jobs } from "./jobs.js";

const redis = lazyPackage<typeof import("@redis/client")>("@redis/client");

/** A Redis that sends nothing for this long counts as down. It also closes an idle connection before it goes stale. */
const SILENCE_MS = 2000;
/** After a silence, commands fail at once for this long, so that pages do not all queue up behind it. */
const REST_MS = 1000;

function createClient(url: string) {
  const socket = { reconnectStrategy: false, connectTimeout: SILENCE_MS, socketTimeout: SILENCE_MS } as const;
  // An error also rejects the commands in flight, which is where it is reported.
  return redis()
    .createClient({ url, socket, RESP: 2, disableClientInfo: true })
    .on("error", () => {});
}

type Client = ReturnType<typeof createClient>;

let connection: { url: string; client: Client; ready: Promise<unknown> } | undefined;
let restUntil = 0;

/** Connects when a command needs it, so that the first one after an outage succeeds. */
async function connected(url: string): Promise<Client> {
  if (connection?.url !== url || !connection.client.isOpen) {
    const client = createClient(url);
    connection = { url, client, ready: client.connect() };
  }
  const { client, ready } = connection;
  await ready;
  return client;
}

/** A small Buffer is a view of a shared pool, all of which would be copied to the other thread. */
function trimmed(reply: unknown): unknown {
  if (Array.isArray(reply)) return reply.map(trimmed);
  return Buffer.isBuffer(reply) && reply.length < reply.buffer.byteLength ? new Uint8Array(reply) : reply;
}

export async function runRedis({ url, command }: Jobs["redis"]): Promise<unknown> {
  const silence = (): Error => new Error(`it was silent for ${SILENCE_MS / 1000} seconds`);
  if (performance.now() < restUntil) throw silence();
  const { RESP_TYPES, SocketTimeoutError, ConnectionTimeoutError } = redis();
  try {
    const client = await connected(url);
    const args = command.map((arg) => (typeof arg === "string" ? arg : asBuffer(arg)));
    return trimmed(await client.sendCommand(args, { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } }));
  } catch (error) {
    if (!(error instanceof SocketTimeoutError || error instanceof ConnectionTimeoutError)) throw error;
    restUntil = performance.now() + REST_MS;
    throw silence();
  }
}

/** Goes on after a failure, since Redis may be back in time. */
export function repeatRedis(job: Jobs["redisRepeat"], signal: AbortSignal): Promise<void> {
  const timer = setTimeout(async () => {
    await runRedis(job).catch(() => {});
    if (!signal.aborted) timer.refresh();
  }, job.everyMs);
  return new Promise((resolve) => signal.addEventListener("abort", () => resolve(clearTimeout(timer))));
}
