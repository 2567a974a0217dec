import type { Globals } from "./api.js";
import { Application } from "./application.js";
import { Session } from "./session.js";

export const storeGlobals: Globals = {
  Session: { presence: "always", create: () => Session },
  Application: { presence: "on-use", create: () => Application },
};
