import { HttpError } from "../host/scope.js";
import { type Origin, SourceError } from "./source.js";

export interface Frame extends Origin {
  /** The function's name; `""` at the top level of a file. */
  name: string;
}

/** Why a page did not end well. Frames are innermost first, and hold the site's own code only. */
export interface Failure {
  status: number;
  /** Such as `TypeError: x is not a function`. */
  message: string;
  frames: Frame[];
  hint?: string;
}

const BROWSER_GLOBAL = /^ReferenceError: (?:document|window|navigator|localStorage|self|jQuery|\$) is not defined/;
const BROWSER_HINT =
  "This looks like a browser script that ran as a page. Move it under a prefix of the static setting, such as /static/, or add its folder to that setting.";

export function pageFailure(message: string, frames: Frame[]): Failure {
  return { status: 500, message, frames, hint: BROWSER_GLOBAL.test(message) ? BROWSER_HINT : undefined };
}

/** For an error that the host threw. */
export function hostFailure(error: unknown): Failure {
  if (error instanceof HttpError) return { status: error.status, message: error.message, frames: [] };
  if (!(error instanceof SourceError)) return pageFailure(String(error), []);
  return pageFailure(`SyntaxError: ${error.reason}`, [{ file: error.file, line: error.line, name: "" }]);
}
