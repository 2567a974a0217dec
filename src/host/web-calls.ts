import type { WebCalls } from "../../sandbox/calls/web.js";
import type { Implementation } from "./scope.js";

export const webCalls: Implementation<WebCalls> = {};
