import { HttpError } from "../host/scope.js";
import { normalizePath } from "../text/url-paths.js";

/** What a request line asks for. */
export interface Target {
  /** The path and query as sent. */
  uri: string;
  /** Decoded once and normalised; a byte string. */
  path: string;
  query: string;
  /** Set when the request line has a whole URL, which then outranks `Host` (RFC 9112, section 3.2.2). */
  host: string | undefined;
}

export function parseTarget(url: string): Target {
  const [, host, spelledPath, search = ""] = /^(?:https?:\/\/([^/?#]*))?([^?#]*)(\?[^#]*)?/i.exec(
    url,
  ) as RegExpExecArray;
  const rawPath = spelledPath || "/";
  if (!rawPath.startsWith("/")) throw new HttpError(400, "The path does not start with a slash.");
  if (/%(?![0-9a-f]{2})/i.test(rawPath)) throw new HttpError(400, "The path has a stray %. Write it as %25.");
  const path = normalizePath(rawPath.replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))));
  if (path === null) throw new HttpError(400, "The path leaves the web root, or holds a NUL.");
  return { uri: rawPath + search, path, query: search.slice(1), host };
}
