// Every call from the sandbox to the host. Arguments and results are copied, so they are plain data.
import type { CgiRequestCalls, CgiResponseCalls } from "./calls/cgi.js";
import type { FileCalls } from "./calls/file.js";
import type { LanguageCalls } from "./calls/language.js";
import type { PageCalls } from "./calls/page.js";
import type { PipeCalls } from "./calls/pipe.js";
import type { PathCalls, ProcessCalls, SecretCalls } from "./calls/server.js";
import type { SqliteCalls } from "./calls/sqlite.js";
import type { ApplicationCalls, SessionCalls } from "./calls/store.js";
import type { WebCalls } from "./calls/web.js";

export interface HostCalls
  extends ApplicationCalls,
    CgiRequestCalls,
    CgiResponseCalls,
    FileCalls,
    LanguageCalls,
    PageCalls,
    PathCalls,
    PipeCalls,
    ProcessCalls,
    SecretCalls,
    SessionCalls,
    SqliteCalls,
    WebCalls {}
