import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { LanguageCalls } from "../../sandbox/calls/language.js";
import { HeldOutput } from "./held-output.js";
import { resolveModule } from "./modules/resolve.js";
import type { Implementation } from "./scope.js";
import { templateVariables } from "./template-variables.js";

export const languageCalls: Implementation<LanguageCalls> = {
  // Code from a prompt has a name and no folder.
  moduleResolve: (request, id, importer, style) => resolveModule(id, resolve(request.cwd, importer), style),
  moduleUrl: (request, file) => pathToFileURL(resolve(request.cwd, file)).href,
  templateHold: (request) => request.own(HeldOutput).hold(),
  templateRelease: (request) => request.own(HeldOutput).release(),
  templatePrintHeld: (request, content) => request.own(HeldOutput).print(content),
  templateVariables,
  templateTrace: (request, text, level) => request.log("info", text, level === "" ? {} : { trace: level }),
};
