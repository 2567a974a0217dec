import type { Globals } from "./api.js";
import { application } from "./application.js";
import { session } from "./session.js";

export const storeGlobals: Globals = {
  Session: { presence: "always", create: () => session },
  Application: { presence: "on-use", create: () => application },
};
