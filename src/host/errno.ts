import { errnos, systemError } from "../os/libc.js";
import type { RequestScope } from "./scope.js";

/** The errno behind an error from Node or libc; `undefined` for any other error. */
export function errnoOf(error: unknown): number | undefined {
  const { errno } = error as NodeJS.ErrnoException;
  return typeof errno === "number" ? Math.abs(errno) : undefined;
}

/** To a page, a failure of the system is the value `failed` and an errno. */
export function attempt<Result>(request: RequestScope, failed: Result, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const code = errnoOf(error);
    if (code === undefined) throw error;
    request.errno = code;
    return failed;
  }
}

export function succeeds(request: RequestScope, action: () => void): boolean {
  return attempt(request, false, () => {
    action();
    return true;
  });
}

export function invalidArgument(): Error {
  return systemError("argument", errnos.EINVAL);
}
