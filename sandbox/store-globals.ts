import type { Globals } from "./api.js";

export const storeGlobals: Globals = {};
