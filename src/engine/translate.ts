import { extname } from "node:path";
import { jsonModule } from "./language/json.js";
import { mayUseModules, rewriteModuleSyntax } from "./language/module-syntax.js";
import { translateTemplate } from "./language/template.js";
import { stripTypes } from "./language/typescript.js";
import { type ReadText, type Source, SourceError, type SourceKind } from "./source.js";

const TYPESCRIPT_EXTENSIONS = [".ts", ".mts", ".cts"];

/** Turns a file into plain JavaScript. */
export function translate(file: string, kind: SourceKind, read: ReadText): Source {
  const extension = extname(file).toLowerCase();
  if (kind === "module") {
    if (extension === ".json") return { code: jsonModule(read(file), file) };
    if (extension === ".esp") throw new SourceError("A template is not a module: print it with render()", file, 1, 1);
    if (extension === ".node") throw new SourceError("A native addon cannot run in a page", file, 1, 1);
  }
  if (kind === "template" || extension === ".esp") return translateTemplate(file, kind, read);
  const code = TYPESCRIPT_EXTENSIONS.includes(extension) ? stripTypes(read(file), file) : read(file);
  return mayUseModules(code) ? rewriteModuleSyntax({ code }, file, kind) : { code };
}
