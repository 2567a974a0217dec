import type { Failure } from "../engine/failure.js";
import { log } from "../log/log.js";

/** `page` is the file that ran, if one did. */
export function logFailure({ status, message, frames, hint }: Failure, page: string | undefined): void {
  const places = frames.map(({ file, line }) => `${file}:${line}`);
  const stack = frames.map(({ name }, index) => (name ? `at ${name} (${places[index]})` : `at ${places[index]}`));
  log(status < 500 ? "warn" : "error", message, {
    status,
    page,
    at: places[0],
    hint,
    stack: stack.join("\n") || undefined,
  });
}
