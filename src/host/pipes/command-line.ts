const BLANKS = " \t\r\n";

/**
 * Splits on blanks. Quotes group, and a backslash keeps a quote, blank or backslash from having its meaning, as in a
 * shell; nothing else is special. `null` if a quote is left open.
 */
export function splitCommandLine(line: string): string[] | null {
  const words: string[] = [];
  let word: string | null = null;
  let quote = "";
  for (let index = 0; index < line.length; index++) {
    const character = line[index];
    const escapable = quote === "" ? `${BLANKS}"'\\` : quote === '"' ? '"\\' : "";
    if (quote === "" && BLANKS.includes(character)) {
      if (word !== null) words.push(word);
      word = null;
      continue;
    }
    word ??= "";
    if (character === "\\" && index + 1 < line.length && escapable.includes(line[index + 1])) word += line[++index];
    else if (character === quote) quote = "";
    else if (quote === "" && (character === '"' || character === "'")) quote = character;
    else word += character;
  }
  if (word !== null) words.push(word);
  return quote === "" ? words : null;
}
