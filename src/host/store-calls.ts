import type { StoreCalls } from "../../sandbox/calls/store.js";
import { applicationCalls } from "./application-calls.js";
import type { Implementation } from "./scope.js";
import { sessionCalls } from "./session-calls.js";

export const storeCalls: Implementation<StoreCalls> = { ...sessionCalls, ...applicationCalls };
