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

const DECLARES_AWAIT = /\b(?:function|var|let|const)\s+await\b/;

/** SpiderMonkey's own syntax, as patterns for the text before and after a fault. */
const OLD_SYNTAX: [before: RegExp, after: RegExp, advice: string][] = [
  [/\bfor\s+$/, /^each\b/, "Only SpiderMonkey had `for each`: write for (var x of Object.values(list))"],
  [
    /\bcatch\s*\(\s*[\w$]+\s+$/,
    /^if\b/,
    "Only SpiderMonkey had `catch (e if …)`: write catch (e) { if (!(…)) throw e; … }",
  ],
];

/** When no dialect fits, the fault reported is that of the one that read furthest. */
function parseAny(code: string, dialects: Dialect[], fail: Fail): Program {
  let furthest = { message: "", pos: -1 };
  for (const dialect of dialects) {
    try {
      return parse(code, { ecmaVersion: "latest", ...dialect });
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const fault = error as SyntaxError & { pos: number };
      if (fault.pos > furthest.pos) furthest = fault;
    }
  }
  const { message, pos } = furthest;
  const [before, after] = [code.slice(Math.max(0, pos - 200), pos), code.slice(pos, pos + 10)];
  const advice = OLD_SYNTAX.find((patterns) => patterns[0].test(before) && patterns[1].test(after))?.[2];
  return fail(advice ?? message.replace(/ \(\d+:\d+\)$/, ""), pos);
}

export function parseWithModules(code: string, kind: SourceKind, fail: Fail): Program {
  return parseAny(code, DIALECTS[kind], fail);
}

/** For translated code, which has no `import` or `export`. */
export function parsePlain(code: string, kind: SourceKind, fail: Fail): Program {
  if (kind !== "page") return parseAny(code, [{ allowReturnOutsideFunction: true }], fail);
  if (!code.includes("await")) return parseAny(code, [{}], fail);
  // `await(x)` parses in both dialects, and is a call in an old script that has such a function.
  const dialects = [{ allowAwaitOutsideFunction: true }, {}];
  return parseAny(code, DECLARES_AWAIT.test(code) ? dialects.reverse() : dialects, fail);
}

/** Always one line long. */
export function stringLiteral(text: string): string {
  return JSON.stringify(text).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
}

/** `.name` where that is allowed: a computed access makes the check between requests cost more. */
export function memberAccess(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${stringLiteral(name)}]`;
}
