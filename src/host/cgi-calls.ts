import type { CgiCalls } from "../../sandbox/calls/cgi.js";
import type { Implementation } from "./scope.js";

export const cgiCalls: Implementation<CgiCalls> = {};
