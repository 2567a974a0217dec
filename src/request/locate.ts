// Which file runs.
import { HttpError } from "../host/scope.js";
import type { Stamp } from "../os/stamp.js";
import type { Settings } from "../settings/settings.js";
import { byteStringToText, textToByteString } from "../text/bytes.js";
import { percentDecode, percentEncode } from "../text/percent.js";
import { isPageName, isPrivatePath, isStaticPath, normalizePath, PAGE_EXTENSIONS } from "../text/url-paths.js";
import { INDEX_FILE, isAssetPath } from "./assets.js";
import type { RequestVariables } from "./variables.js";
import { WebRoot } from "./web-root.js";

export interface Page {
  file: string;
  stamp: Stamp;
}

/** A folder that was asked for without its slash. */
export interface Redirect {
  location: string;
}

export class NotFound extends HttpError {
  constructor(
    readonly tried: string,
    readonly reason: string,
  ) {
    super(404, "There is no page at this address.");
  }
}

interface Match {
  /** From the web root. */
  path: string;
  stamp: Stamp;
  rest: string;
}

const NOT_SENT = "the web server should have sent this file: check its configuration, and that it may read the file";
const APACHE_PREFIX = /^proxy:(?:unix:[^|]*\|)?\w+:\/\/[^/]*/;
const UNSAFE_IN_PATH = /[^\w/.~!$&'()*+,;=:@-]/g;

/** Apache's may have a prefix and a query, and be percent-encoded or not. Its `SCRIPT_NAME` is always decoded. */
function scriptFilename(variables: RequestVariables, scriptName: string): string {
  const given = variables.get("SCRIPT_FILENAME") ?? "";
  if (!given.startsWith("proxy:")) return given;
  const query = `?${variables.get("QUERY_STRING") ?? ""}`;
  const file = (given.endsWith(query) ? given.slice(0, -query.length) : given).replace(APACHE_PREFIX, "");
  const decoded = percentDecode(file).toString("latin1");
  return file.includes(scriptName) && !decoded.includes(scriptName) ? file : decoded;
}

export class Locator {
  readonly #root: WebRoot;

  constructor(private readonly settings: Settings) {
    this.#root = new WebRoot(settings.root);
  }

  /** Puts the variables that name the page right. Throws `NotFound`. */
  locate(variables: RequestVariables): Page | Redirect {
    const root = this.#root;
    root.refresh();
    const scriptName = variables.get("SCRIPT_NAME") ?? "";
    const pathInfo = byteStringToText(variables.get("PATH_INFO") ?? "");
    const filename = normalizePath(byteStringToText(scriptFilename(variables, scriptName)));
    const urlStart = byteStringToText(scriptName);
    const start = (filename === null ? null : root.pathOf(filename)) ?? urlStart;
    // Some servers leave what follows the page in the file name as well.
    const isRepeated = pathInfo !== "" && start.endsWith(pathInfo) && !urlStart.endsWith(pathInfo);
    const path = normalizePath(isRepeated ? start : start + pathInfo);
    if (path === null) throw new HttpError(400, "The path has a NUL, or leads out of the web root.");
    const url = start === urlStart ? path : (normalizePath(urlStart + pathInfo) ?? path);
    // The site may be mounted under a prefix, or the web server may have rewritten the URL.
    const mount = url.endsWith(path) ? url.slice(0, url.length - path.length) : null;

    const match = this.#match(path);
    if (match === null && mount !== null && this.#isIndexedFolder(path)) {
      const query = variables.get("QUERY_STRING");
      const location = percentEncode(Buffer.from(`${url}/`), UNSAFE_IN_PATH);
      return { location: query ? `${location}?${percentEncode(Buffer.from(query, "latin1"), /[^!-~]/g)}` : location };
    }
    const page = match ?? this.#fallback(path);
    if (mount !== null) variables.set("SCRIPT_NAME", textToByteString(mount + page.path));
    if (page.rest !== pathInfo) variables.set("PATH_INFO", textToByteString(page.rest));
    variables.set("SCRIPT_FILENAME", textToByteString(root.given + page.path));
    return this.#checked(page.path, page.stamp);
  }

  /** A page that a setting names, which may be private. */
  named(path: string, setting: string): Page {
    const stamp = this.#root.stampOf(path);
    if (!stamp?.isFile)
      throw new NotFound(this.#root.given + path, `the ${setting} setting names it, but it is missing`);
    return this.#checked(path, stamp);
  }

  #checked(path: string, stamp: Stamp): Page {
    const root = this.#root;
    if (!root.holds(path, stamp)) throw new NotFound(root.given + path, "a symlink leads out of the web root");
    return { file: root.real + path, stamp };
  }

  #match(path: string): Match | null {
    if (isStaticPath(path, this.settings.static)) return null;
    for (let end = 0; end < path.length; ) {
      const slash = path.indexOf("/", end + 1);
      end = slash < 0 ? path.length : slash;
      const part = path.slice(0, end);
      if (!isPageName(part)) continue;
      const stamp = isPrivatePath(part) ? null : this.#root.stampOf(part);
      if (stamp?.isFile && !part.endsWith(".d.ts")) return { path: part, stamp, rest: path.slice(end) };
      if (!stamp?.isFolder) return null;
    }
    if (!path.endsWith("/") || isPrivatePath(path)) return null;
    for (const extension of PAGE_EXTENSIONS) {
      const stamp = this.#root.stampOf(`${path}index${extension}`);
      if (stamp?.isFile) return { path: `${path}index${extension}`, stamp, rest: "" };
    }
    return null;
  }

  #isIndexedFolder(path: string): boolean {
    if (path.endsWith("/") || isPrivatePath(path) || !this.#root.stampOf(path)?.isFolder) return false;
    return this.#match(`${path}/`) !== null || this.#root.stampOf(`${path}/${INDEX_FILE}`) !== null;
  }

  #fallback(path: string): Match {
    const { fallback, static: prefixes } = this.settings;
    const tried = this.#root.given + path;
    if (isPrivatePath(path)) throw new NotFound(tried, "a part of its path makes it private");
    const isStatic = isStaticPath(path, prefixes);
    if (fallback !== null && !isStatic)
      return { path: fallback, stamp: this.named(fallback, "fallback").stamp, rest: path };
    const stamp = this.#root.stampOf(path);
    if (stamp === null) throw new NotFound(tried, "there is no such file");
    if (!stamp.isFile) throw new NotFound(tried, "it has no index page");
    const isSendable = isStatic || isAssetPath(path);
    throw new NotFound(tried, isSendable ? NOT_SENT : "it is no page, and is sent only from a static prefix");
  }
}
