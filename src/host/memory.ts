import { HttpError, type RequestScope } from "./scope.js";

/** What is gathered for a page lies outside its isolate at first, where the isolate's own limit does not see it. */
export function checkMemory(request: RequestScope, bytes: number, what: string, advice: string): void {
  const { memoryLimit } = request.settings;
  if (bytes > memoryLimit) {
    throw new HttpError(500, `${what} is larger than memory-limit (${memoryLimit} bytes). ${advice}`);
  }
}
