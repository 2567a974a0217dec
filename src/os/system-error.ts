import { getSystemErrorMap } from "node:util";

/** The cause in plain words, such as "permission denied", without the call and path that Node adds. */
export function describeError(error: unknown): string {
  const { errno = 0, message = String(error) } = error as Partial<NodeJS.ErrnoException>;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}
