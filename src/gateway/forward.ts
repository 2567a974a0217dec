import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { CgiResponse } from "../fastcgi/cgi-response.js";
import { requestFastcgi } from "../fastcgi/client.js";
import { HttpError } from "../host/scope.js";
import type { Settings } from "../settings/settings.js";
import { createStateFolder } from "../settings/state-folders.js";
import { hasBody, receiveBody } from "./request-body.js";
import { Spool } from "./spool.js";
import type { Target } from "./target.js";
import { cgiVariables } from "./variables.js";

/** How far a page may run ahead of its client. An endless page must not fill the disk. */
const MAX_UNSENT_BYTES = 1024 ** 3;

/** Framing is the gateway's business, and `X-Accel-` headers are meant for nginx. */
const DROPPED_HEADERS = /^(connection|keep-alive|transfer-encoding|trailer|content-length|x-accel-.*)$/i;

/** Has the pool answer a request. Both bodies are spooled, so that no worker waits for a slow client. */
export async function forward(
  request: IncomingMessage,
  response: ServerResponse,
  target: Target,
  settings: Settings,
  fastcgiPath: string,
): Promise<void> {
  const folder = (): string => createStateFolder(settings, "uploads");
  const input = new Spool(folder);
  const output = new Spool(folder, MAX_UNSENT_BYTES);
  const departure = new AbortController();
  const { signal } = departure;
  const depart = (): void => departure.abort();
  response.once("close", depart);
  try {
    const length = hasBody(request) ? await receiveBody(request, response, input, settings) : null;
    const variables = cgiVariables(request, target, settings.root, length);
    const answer = await requestFastcgi({ path: fastcgiPath }, { variables, body: length ? input : [], signal }).catch(
      (error: Error) => {
        throw new HttpError(502, `no answer from the pool: ${error.message}`);
      },
    );
    void output.fill(answer.body);
    await relay(answer, output, response, signal);
    // Aborting costs a stack trace, and nothing is left to abort.
    response.off("close", depart);
  } finally {
    await Promise.all([input.close(), output.close()]);
  }
}

async function relay(answer: CgiResponse, body: Spool, response: ServerResponse, signal: AbortSignal): Promise<void> {
  if (answer.status < 200) throw new HttpError(502, `a response cannot have the status ${answer.status}`);
  let declaredLength: number | undefined;
  for (const [name, value] of answer.headers) {
    if (!DROPPED_HEADERS.test(name)) response.appendHeader(name, value);
    else if (name.toLowerCase() === "content-length" && /^\d{1,15}$/.test(value)) declaredLength = Number(value);
  }
  // Last, because Node re-encodes a Content-Disposition that follows it.
  if (declaredLength !== undefined) response.setHeader("Content-Length", declaredLength);
  response.writeHead(answer.status, answer.reason || undefined);
  // Sends the headers now. `flushHeaders` would take their bytes for text.
  response.write(Buffer.alloc(0));

  // Bytes past the declared length would pass for the next response on this connection.
  let room = declaredLength ?? Number.POSITIVE_INFINITY;
  for await (const chunk of body) {
    const part = chunk.subarray(0, Math.min(room, chunk.length));
    room -= part.length;
    if (!response.write(part)) await once(response, "drain", { signal });
  }
  const isBodyless = response.req.method === "HEAD" || answer.status === 204 || answer.status === 304;
  if (declaredLength !== undefined && room > 0 && !isBodyless) {
    throw new Error(`the body is ${room} bytes short of its Content-Length`);
  }
  response.end();
}
