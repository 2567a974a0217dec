// Decides whether what was typed at the prompt is ready to run.
import { parseWithModules } from "../engine/language/syntax.js";

type Reading = "whole" | "unfinished" | "wrong";

function readingOf(code: string): Reading {
  let reading: Reading = "whole";
  try {
    parseWithModules(code, "page", (reason, offset) => {
      reading = offset >= code.length || /^Unterminated (template|comment)/.test(reason) ? "unfinished" : "wrong";
      throw new SyntaxError(reason);
    });
  } catch {
    // The engine reports it, if the entry runs.
  }
  return reading;
}

/** The code to run, or `null` if more lines must follow. Braces make an object where they can. */
export function codeOfEntry(text: string): string | null {
  const mayBeObject = text.trimStart().startsWith("{");
  const asObject = `(${text.replace(/;\s*$/, "")}\n)`;
  if (mayBeObject && readingOf(asObject) === "whole") return asObject;
  const reading = readingOf(text);
  const isOpenObject = mayBeObject && reading === "wrong" && readingOf(`(${text}`) === "unfinished";
  return reading === "unfinished" || isOpenObject ? null : text;
}
