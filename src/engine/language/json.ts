import { getLineInfo } from "acorn";
import { SourceError } from "../source.js";
import { stringLiteral } from "./syntax.js";

/** The text is parsed again in each request, which gives each its own copy. */
export function jsonModule(text: string, file: string): string {
  const fault = faultIn(text);
  if (fault === null) return `module.exports = $module.parseJson(${stringLiteral(text)});`;
  const { line, column } = getLineInfo(text, offsetOf(fault, text));
  const reason = fault.replace(/( in JSON)? at position.*|, (\.\.\.)?".*is not valid JSON/s, "");
  throw new SourceError(`Invalid JSON: ${reason}`, file, line, column + 1);
}

function faultIn(text: string): string | null {
  try {
    JSON.parse(text);
    return null;
  } catch (error) {
    return (error as Error).message;
  }
}

function offsetOf(fault: string, text: string): number {
  const position = / at position (\d+)( \(line.*\))?$/.exec(fault);
  if (position) return Number(position[1]);
  // V8 gives no position for an unexpected token. It ends the shortest start of the text that has one.
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (faultIn(text.slice(0, middle + 1))?.startsWith("Unexpected token")) high = middle;
    else low = middle + 1;
  }
  return low;
}
