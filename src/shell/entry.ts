// From what was typed at the prompt to the code that runs.
import type { ImportDeclaration, Program } from "acorn";
import { parseWithModules } from "../engine/language/syntax.js";

type Fault = "unfinished" | "wrong";

function read(code: string): Program | Fault {
  let fault: Fault = "wrong";
  try {
    return parseWithModules(code, "page", (reason, offset) => {
      if (offset >= code.length || /^Unterminated (template|comment)/.test(reason)) fault = "unfinished";
      throw new SyntaxError(reason);
    });
  } catch {
    return fault;
  }
}

function importAsVariables({ specifiers, source }: ImportDeclaration, code: string): string {
  const declarations = specifiers.map((specifier) => {
    const { name } = specifier.local;
    if (specifier.type === "ImportNamespaceSpecifier") return name;
    if (specifier.type === "ImportDefaultSpecifier") return `{ default: ${name} }`;
    return `{ ${code.slice(specifier.imported.start, specifier.imported.end)}: ${name} }`;
  });
  return declarations.map((pattern) => `var ${pattern} = await import(${source.raw});`).join("");
}

/** An imported name belongs to one script, and each entry is a script of its own. */
function withLastingImports(code: string, { body }: Program): string {
  return body
    .filter((node) => node.type === "ImportDeclaration")
    .filter(({ specifiers }) => specifiers.length > 0)
    .reduceRight(
      (text, node) => text.slice(0, node.start) + importAsVariables(node, code) + text.slice(node.end),
      code,
    );
}

/** `null` if more lines must follow. Braces make an object where they can. The engine reports wrong code. */
export function codeOfEntry(text: string): string | null {
  const mayBeObject = text.trimStart().startsWith("{");
  const asObject = `(${text.replace(/;\s*$/, "")}\n)`;
  if (mayBeObject && typeof read(asObject) === "object") return asObject;
  const reading = read(text);
  if (typeof reading === "object") return withLastingImports(text, reading);
  return reading === "unfinished" || (mayBeObject && read(`(${text}`) === "unfinished") ? null : text;
}
