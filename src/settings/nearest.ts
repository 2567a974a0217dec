/** How many insertions, deletions, changes and swaps of neighbours turn one word into the other. */
function distance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= from.length; row++) {
    rows[row] = [row];
    for (let column = 1; column <= to.length; column++) {
      const change = rows[row - 1][column - 1] + (from[row - 1] === to[column - 1] ? 0 : 1);
      const isSwap = row > 1 && column > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      const swap = isSwap ? rows[row - 2][column - 2] + 1 : change;
      rows[row][column] = Math.min(rows[row - 1][column] + 1, rows[row][column - 1] + 1, change, swap);
    }
  }
  return rows[from.length][to.length];
}

const LONGEST_COMPARED = 64;

function letters(name: string): string {
  return name
    .slice(0, LONGEST_COMPARED)
    .toLowerCase()
    .replace(/[-_. ]/g, "");
}

/** What other servers call our settings. By spelling alone, "port" would lead to root. */
const USUAL_NAMES = new Map([
  ["port", "http"],
  ["host", "http"],
  ["bind", "http"],
  ["socket", "listen"],
  ["debug", "dev"],
]);

/** The setting that `given` is known as elsewhere, if any. */
export function settingUsuallyNamed(given: string): string | undefined {
  return USUAL_NAMES.get(letters(given).replace(/^jsfpm/, ""));
}

/** The valid name most like `given`, whatever its letter case and separators. */
export function nearest(given: string, names: readonly string[]): string {
  const wanted = letters(given);
  const costs = names.map(letters).map((name) => {
    const edits = distance(wanted, name);
    // "memory" means memory-limit, and "docroot" root, however many letters lie between them.
    const overlaps = wanted.length > 2 && (name.includes(wanted) || wanted.includes(name));
    return overlaps ? Math.min(edits, 2 + edits / LONGEST_COMPARED) : edits;
  });
  return names[costs.indexOf(Math.min(...costs))];
}
