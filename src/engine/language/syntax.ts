// Reading and writing JavaScript, for the translators.
import { type Options, type Program, parse } from "acorn";
import type { SourceKind } from "../source.js";

/** Throws for a fault at this offset of the code. */
export type Fail = (reason: string, offset: number) => never;

type Dialect = Omit<Options, "ecmaVersion">;

const SCRIPT: Dialect = { allowImportExportEverywhere: true };

/** To try in turn. An old script may use `await` as a name, and CommonJS may be sloppy. */
const DIALECTS: Record<SourceKind, Dialect[]> = {
  page: [{ ...SCRIPT, allowAwaitOutsideFunction: true }, SCRIPT],
  template: [{ ...SCRIPT, allowAwaitOutsideFunction: true, allowReturnOutsideFunction: true }],
  module: [{ sourceType: "module" }, { allowReturnOutsideFunction: true }],
};

/** When no dialect fits, the fault reported is that of the one that read furthest. */
export function parseWithModules(code: string, kind: SourceKind, fail: Fail): Program {
  let furthest = { message: "", pos: -1 };
  for (const dialect of DIALECTS[kind]) {
    try {
      return parse(code, { ecmaVersion: "latest", ...dialect });
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const fault = error as SyntaxError & { pos: number };
      if (fault.pos > furthest.pos) furthest = fault;
    }
  }
  return fail(furthest.message.replace(/ \(\d+:\d+\)$/, ""), furthest.pos);
}

/** Always one line long. */
export function stringLiteral(text: string): string {
  return JSON.stringify(text).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
}

/** `.name` where that is allowed: a computed access makes the check between requests cost more. */
export function memberAccess(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${stringLiteral(name)}]`;
}
