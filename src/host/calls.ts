// All that pages reach outside the engine.
import { applicationCalls } from "./application-calls.js";
import { cgiRequestCalls } from "./cgi-request.js";
import { cgiResponseCalls } from "./cgi-response.js";
import { fileCalls } from "./files/file-calls.js";
import { pathCalls } from "./files/path-calls.js";
import { languageCalls } from "./language-calls.js";
import { pipeCalls } from "./pipes/pipe-calls.js";
import { processCalls } from "./server/process-calls.js";
import { secretCalls } from "./server/secret-calls.js";
import { sessionCalls } from "./session-calls.js";
import { sqliteCalls } from "./sqlite/sqlite-calls.js";
import { webCalls } from "./web-calls.js";

export const apiCalls = {
  ...applicationCalls,
  ...cgiRequestCalls,
  ...cgiResponseCalls,
  ...fileCalls,
  ...languageCalls,
  ...pathCalls,
  ...pipeCalls,
  ...processCalls,
  ...secretCalls,
  ...sessionCalls,
  ...sqliteCalls,
  ...webCalls,
};
