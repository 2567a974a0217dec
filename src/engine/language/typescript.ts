import { getLineInfo } from "acorn";
import { lazyPackage } from "../../os/lazy.js";
import { SourceError } from "../source.js";

const sucrase = lazyPackage<typeof import("sucrase")>("sucrase");

/** A namespace, up to the first value that it exports or the brace that closes it. */
const NAMESPACE_WITH_VALUES =
  /^(?:export )?namespace [\w$.]+\s*\{(?!\s*\})(?:(?!\n\})[\s\S])*?\bexport (?:async|const|let|var|function|class|enum)\b/m;

/** sucrase cannot parse a `with` statement, so it is shown an `if` of the same length, in blanks that nobody types. */
const DISGUISED_WITH = "if\v\f";

/** Removes the types and keeps every line in its place. */
export function stripTypes(text: string, file: string): string {
  const code = transform(text, file).replaceAll(DISGUISED_WITH, "with");
  // sucrase drops a namespace whole, so its values would go missing in silence.
  const namespace = NAMESPACE_WITH_VALUES.exec(text);
  if (namespace && !code.includes(namespace[0])) {
    const reason = "A namespace can hold only types: move its values to a module or an object";
    throw new SourceError(reason, file, getLineInfo(text, namespace.index).line, 1);
  }
  return code;
}

function transform(text: string, file: string): string {
  try {
    return sucrase().transform(text, { transforms: ["typescript"], disableESTransforms: true }).code;
  } catch (error) {
    const { message, pos = 0 } = error as Error & { pos?: number };
    const rest = text.slice(pos);
    if (/^with\s*\(/.test(rest)) return transform(text.slice(0, pos) + rest.replace("with", DISGUISED_WITH), file);
    const { line, column } = getLineInfo(text, pos);
    throw new SourceError(message.replace(/ \(\d+:\d+\)$/, ""), file, line, column + 1);
  }
}
