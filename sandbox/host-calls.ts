// Every call from the sandbox to the host. Arguments and results are copied, so they are plain data.
import type { CgiCalls } from "./calls/cgi.js";
import type { LanguageCalls } from "./calls/language.js";
import type { StoreCalls } from "./calls/store.js";
import type { SystemCalls } from "./calls/system.js";
import type { WebCalls } from "./calls/web.js";

export interface PageCalls {
  /** Writes what does not fit the shared buffer, and gives the bytes written. */
  write(data: string | Uint8Array): number;
  /** From here on every call is refused. */
  endPage(): void;
}

export interface HostCalls extends PageCalls, CgiCalls, LanguageCalls, StoreCalls, SystemCalls, WebCalls {}
