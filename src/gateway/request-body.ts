import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../host/scope.js";
import type { Settings } from "../settings/settings.js";
import type { Spool } from "./spool.js";

/** A client must send this much within each `io-timeout`. */
const PROGRESS_BYTES = 16 * 1024;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["content-length"] !== undefined || headers["transfer-encoding"] !== undefined;
}

/** Takes in the whole body before a worker is asked for, and gives its length. */
export async function receiveBody(
  request: IncomingMessage,
  response: ServerResponse,
  spool: Spool,
  { maxBody, ioTimeout }: Settings,
): Promise<number> {
  const check = (length: number): void => {
    if (length > maxBody) throw new HttpError(413, `The request body is larger than max-body (${maxBody} bytes).`);
  };
  check(Number(request.headers["content-length"] ?? 0));
  if (request.headers.expect !== undefined && request.httpVersion === "1.1") response.writeContinue();

  const stall = setTimeout(() => request.destroy(), ioTimeout * 1000);
  let length = 0;
  let lengthAtProgress = 0;
  try {
    // The connection must outlive a refusal, to carry it.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      check(length);
      await spool.write(chunk);
      if (length - lengthAtProgress < PROGRESS_BYTES) continue;
      lengthAtProgress = length;
      stall.refresh();
    }
  } finally {
    clearTimeout(stall);
  }
  spool.end();
  return length;
}
