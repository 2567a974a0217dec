// Every global name of the page API.
import type { GlobalDefinition, Globals } from "./api.js";
import { application } from "./application.js";
import { cgi } from "./cgi.js";
import { Dictionary } from "./dictionary.js";
import { espFunctions } from "./esp-functions.js";
import { espObjects } from "./esp-objects.js";
import { File } from "./file.js";
import { html } from "./html.js";
import type { HtmlApi } from "./jsfpm.js";
import { Markup } from "./markup.js";
import { createRequire, importerAt } from "./modules.js";
import { printf } from "./output.js";
import { Pipe } from "./pipe.js";
import { load } from "./scripts.js";
import { server } from "./server.js";
import { session } from "./session.js";
import { SQLite } from "./sqlite.js";
import { render, templateRuntime } from "./template.js";
import { webGlobals } from "./web-globals.js";

const GROMJS = {
  printf,
  load,
  include: load,
  Cgi: cgi,
  Server: server,
  Session: session,
  File,
  SQLite,
  Pipe,
  Dictionary,
};

function define<Value>(values: Record<string, Value>, definitionOf: (value: Value) => GlobalDefinition): Globals {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, definitionOf(value)]));
}

export const GLOBALS: Globals = {
  ...define<unknown>(GROMJS, (value) => ({ presence: "always", create: () => value })),
  html: { presence: "on-use", create: (): HtmlApi => html, reveals: () => [Markup] },
  Application: { presence: "on-use", create: () => application },
  require: { presence: "on-use", create: createRequire },
  render: { presence: "on-use", create: () => render },
  // Only translated code reads these two.
  $modules: { presence: "on-use", create: () => ({ at: importerAt }) },
  $esp: { presence: "on-use", create: () => templateRuntime },
  ...webGlobals,
  ...define<unknown>(espFunctions, (value) => ({ presence: "in-templates", create: () => value })),
  ...define<() => unknown>(espObjects, (create) => ({ presence: "in-templates", lifetime: "request", create })),
};
