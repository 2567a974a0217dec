import { writeSync } from "node:fs";
import { jsonRecord, textRecord } from "./format.js";
import { setLogSink } from "./log.js";

const STDERR = 2;
const FULL_PIPE_PAUSE_MS = 2;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Unlike `process.stderr`, this leaves nothing queued for an event loop that may never turn again. */
export function writeToStderr(text: string): void {
  const bytes = Buffer.from(text);
  for (let sent = 0; sent < bytes.length; ) {
    try {
      sent += writeSync(STDERR, bytes, sent);
    } catch (error) {
      // A log reader that has gone, or a full disk, must not take the site down.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      Atomics.wait(pause, 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}

export function logToStderr(format: "text" | "json"): void {
  const record = format === "json" ? jsonRecord : textRecord;
  setLogSink((level, message, fields) => writeToStderr(record(new Date(), level, message, fields)));
}
