// The syntax of `.esp` files.
import { LINE_BREAK, type Origin, SourceError } from "../source.js";

export interface Place extends Origin {
  column: number;
}

export type TokenType = "text" | "code" | "escaped" | "raw" | "directive" | "reference";

/** The place is where `body` starts. */
export interface Token extends Place {
  type: TokenType;
  body: string;
}

const NAME = String.raw`[\p{ID_Start}_$][\p{ID_Continue}$]*`;
/** One `.name`, `['key']` or `[index]` after the name in a reference. */
export const STEP = String.raw`\.${NAME}|\[(?:'[^'\\\n]*'|"[^"\\\n]*"|\d+|${NAME})\]`;
const MARKUP = `<%%|@@@@|<%([=@#-]?)|@@(${NAME}(?:${STEP})*)`;
const TAG_TYPES: Record<string, TokenType> = { "": "code", "=": "escaped", "-": "raw", "@": "directive" };

export function errorAt({ file, line, column }: Place, reason: string): SourceError {
  return new SourceError(reason, file, line, column);
}

export function unclosedTag(place: Place): SourceError {
  return errorAt(place, "This tag is never closed: end it with %>, or write <%% for a literal <%");
}

/** Comments and a `#!` line are left out, and no two text tokens are neighbours. */
export function tokenize(source: string, file: string): Token[] {
  const text = source.replaceAll("\r\n", "\n");
  const placeOf = locator(text, file);
  const markup = new RegExp(MARKUP, "gu");
  const tokens: Token[] = [];
  let position = /^#!.*\n?/.exec(text)?.[0].length ?? 0;

  function add(type: TokenType, start: number, end: number): void {
    const body = text.slice(start, end);
    const last = tokens.at(-1);
    if (type === "text" && last?.type === "text") last.body += body;
    else if (type !== "text" || body !== "") tokens.push({ type, body, ...placeOf(start) });
  }

  for (;;) {
    markup.lastIndex = position;
    const match = markup.exec(text);
    add("text", position, match?.index ?? text.length);
    if (!match) return tokens;
    const [, sign, reference] = match;
    position = markup.lastIndex;
    if (reference !== undefined) add("reference", match.index + 2, position);
    else if (sign === undefined) add("text", match.index, match.index + 2);
    else {
      const end = text.indexOf("%>", position);
      if (end < 0) throw unclosedTag(placeOf(match.index));
      if (sign !== "#") add(TAG_TYPES[sign], position, end);
      position = end + 2;
    }
  }
}

/** Gives the places of offsets that are asked for in rising order, reading the text only once. */
function locator(text: string, file: string): (offset: number) => Place {
  let [reached, line, column] = [0, 1, 1];
  return (offset) => {
    const lines = text.slice(reached, offset).split(LINE_BREAK);
    reached = offset;
    line += lines.length - 1;
    column = (lines.length > 1 ? 1 : column) + lines[lines.length - 1].length;
    return { file, line, column };
  };
}
