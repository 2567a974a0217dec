import type { Globals } from "./api.js";

export const languageGlobals: Globals = {};
