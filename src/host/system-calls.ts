import type { SystemCalls } from "../../sandbox/calls/system.js";
import type { Implementation } from "./scope.js";

export const systemCalls: Implementation<SystemCalls> = {};
