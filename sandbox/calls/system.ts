import type { FileCalls } from "./file.js";
import type { PipeCalls } from "./pipe.js";
import type { ServerCalls } from "./server.js";

export interface SystemCalls extends ServerCalls, FileCalls, PipeCalls {}
