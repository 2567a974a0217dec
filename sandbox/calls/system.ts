import type { FileCalls } from "./file.js";
import type { PipeCalls } from "./pipe.js";
import type { ServerCalls } from "./server.js";
import type { SqliteCalls } from "./sqlite.js";

export interface SystemCalls extends ServerCalls, FileCalls, PipeCalls, SqliteCalls {}
