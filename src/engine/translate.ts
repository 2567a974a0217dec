import type { ReadText, Source, SourceKind } from "./source.js";

/** Turns a file into plain JavaScript. */
export function translate(file: string, _kind: SourceKind, read: ReadText): Source {
  return { code: read(file) };
}
