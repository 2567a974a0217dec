import { decodePlainly, splitForm } from "../../../sandbox/form.js";
import type { Settings } from "../../settings/settings.js";
import { percentDecode } from "../../text/percent.js";
import { decodeDeclared } from "./declared-text.js";
import { checkLimit } from "./limits.js";

export const URLENCODED = "application/x-www-form-urlencoded";

/** A name or value, from its byte string. */
export function decodeFormText(encoded: string, charset: string): string {
  return decodePlainly(encoded, charset) ?? decodeDeclared(percentDecode(encoded.replaceAll("+", " ")), charset);
}

/** Calls `take` with each field of a body, still encoded, and refuses one field more than `max-fields`. */
export function splitBody(
  bytes: Buffer,
  separators: string,
  settings: Settings,
  take?: (name: string, value: string) => void,
): void {
  let count = 0;
  splitForm(bytes.toString("latin1"), separators, (name, value) => {
    checkLimit(settings, "maxFields", ++count);
    take?.(name, value);
  });
}
