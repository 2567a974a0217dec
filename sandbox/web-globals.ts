import type { Globals } from "./api.js";

export const webGlobals: Globals = {};
