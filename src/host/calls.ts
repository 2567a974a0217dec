// All that pages reach outside the engine.
import { cgiCalls } from "./cgi-calls.js";
import { languageCalls } from "./language-calls.js";
import { storeCalls } from "./store-calls.js";
import { systemCalls } from "./system-calls.js";
import { webCalls } from "./web-calls.js";

export const apiCalls = { ...cgiCalls, ...languageCalls, ...storeCalls, ...systemCalls, ...webCalls };
