import type { SystemCalls } from "../../sandbox/calls/system.js";
import { fileCalls } from "./files/file-calls.js";
import { pathCalls } from "./files/path-calls.js";
import { pipeCalls } from "./pipes/pipe-calls.js";
import type { Implementation } from "./scope.js";
import { processCalls } from "./server/process-calls.js";
import { secretCalls } from "./server/secret-calls.js";
import { sqliteCalls } from "./sqlite/sqlite-calls.js";

export const systemCalls: Implementation<SystemCalls> = {
  ...processCalls,
  ...secretCalls,
  ...pathCalls,
  ...fileCalls,
  ...pipeCalls,
  ...sqliteCalls,
};
