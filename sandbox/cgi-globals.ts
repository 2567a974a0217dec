import type { Globals } from "./api.js";

export const cgiGlobals: Globals = {};
