import type { Globals } from "./api.js";

export const systemGlobals: Globals = {};
