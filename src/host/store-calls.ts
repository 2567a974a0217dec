import type { StoreCalls } from "../../sandbox/calls/store.js";
import type { Implementation } from "./scope.js";

export const storeCalls: Implementation<StoreCalls> = {};
