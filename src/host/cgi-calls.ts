import type { CgiCalls } from "../../sandbox/calls/cgi.js";
import { cgiRequestCalls } from "./cgi-request.js";
import { cgiResponseCalls } from "./cgi-response.js";
import type { Implementation } from "./scope.js";

export const cgiCalls: Implementation<CgiCalls> = { ...cgiRequestCalls, ...cgiResponseCalls };
