import type { GlobalDefinition, Globals } from "./api.js";
import { espFunctions } from "./esp-functions.js";
import { espObjects } from "./esp-objects.js";
import { createRequire, importerAt } from "./modules.js";
import { render, templateRuntime } from "./template.js";

const espNames: [string, GlobalDefinition][] = [
  ...Object.entries(espFunctions).map(([name, value]): [string, GlobalDefinition] => [
    name,
    { presence: "in-templates", create: () => value },
  ]),
  ...Object.entries(espObjects).map(([name, create]): [string, GlobalDefinition] => [
    name,
    { presence: "in-templates", lifetime: "request", create },
  ]),
];

export const languageGlobals: Globals = {
  require: { presence: "on-use", create: createRequire },
  render: { presence: "on-use", create: () => render },
  // Only translated code reads these two.
  $modules: { presence: "on-use", create: () => ({ at: importerAt }) },
  $esp: { presence: "on-use", create: () => templateRuntime },
  ...Object.fromEntries(espNames),
};
