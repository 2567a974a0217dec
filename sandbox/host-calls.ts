// Every call from the sandbox to the host. Arguments and results are copied, so they are plain data.
import type { CgiCalls } from "./calls/cgi.js";
import type { LanguageCalls } from "./calls/language.js";
import type { PageCalls } from "./calls/page.js";
import type { StoreCalls } from "./calls/store.js";
import type { SystemCalls } from "./calls/system.js";
import type { WebCalls } from "./calls/web.js";

export interface HostCalls extends PageCalls, CgiCalls, LanguageCalls, StoreCalls, SystemCalls, WebCalls {}
