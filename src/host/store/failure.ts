import { HttpError } from "../scope.js";

/** Says what was being done. A session's id is cut out of the path in a system error. */
export function storeFailure(action: string, error: unknown): Error {
  if (error instanceof HttpError) return error;
  const { message, path } = error as NodeJS.ErrnoException;
  const reason = path ? message.replace(path, path.replace(/[0-9a-f]{32}(?=\.\w+$)/, "…")) : message;
  return new Error(`Cannot ${action}: ${reason}`);
}
