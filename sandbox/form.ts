// The URL-encoded format, for the query in the sandbox and for the body on the host. Forms are byte strings.

export const DEFAULT_SEPARATORS = "=&";

/** Calls `take` with each name and value, still encoded. `separators` is the two characters that part them. */
export function splitForm(form: string, separators: string, take: (name: string, value: string) => void): void {
  for (let start = 0; start < form.length; ) {
    const found = form.indexOf(separators[1], start);
    const end = found < 0 ? form.length : found;
    if (end > start) {
      const pair = form.slice(start, end);
      const middle = pair.indexOf(separators[0]);
      if (middle < 0) take(pair, "");
      else take(pair.slice(0, middle), pair.slice(middle + 1));
    }
    start = end + 1;
  }
}

/**
 * Decodes a name or value, or gives `null` for one that needs a charset's tables or is malformed.
 * It matches no regular expression, which would change the page's `RegExp.$1`.
 */
export function decodePlainly(encoded: string, charset: string): string | null {
  let hasPlus = false;
  let hasPercent = false;
  for (let index = 0; index < encoded.length; index++) {
    const code = encoded.charCodeAt(index);
    if (code === 0x2b) hasPlus = true;
    else if (code === 0x25) hasPercent = true;
    else if (code > 0x7f) return null;
  }
  const spaced = hasPlus ? encoded.split("+").join(" ") : encoded;
  if (!hasPercent) return spaced;
  if (charset !== "utf-8") return null;
  try {
    return decodeURIComponent(spaced);
  } catch {
    return null;
  }
}
