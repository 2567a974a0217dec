/** Text that is markup already, and so is not escaped again. */
export class Markup {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  /** Goes by the private field, which a prototype or a property from a visitor's JSON cannot fake. */
  static textOf(value: object): string | null {
    return #text in value ? value.#text : null;
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}

const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };
const LAST_SPECIAL_CODE = 0x3e;
const ENTITY_BY_CODE = new Array<string>(LAST_SPECIAL_CODE + 1).fill("");
for (const [character, entity] of Object.entries(ENTITIES)) ENTITY_BY_CODE[character.charCodeAt(0)] = entity;
/** Measured: past this length, five native searches beat one loop in JavaScript. */
const LONGEST_SHORT_TEXT = 32;

function escapeShort(text: string): string {
  let escaped = "";
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > LAST_SPECIAL_CODE) continue;
    const entity = ENTITY_BY_CODE[code];
    if (entity === "") continue;
    escaped += text.slice(copied, index) + entity;
    copied = index + 1;
  }
  return copied === 0 ? text : escaped + text.slice(copied);
}

function escapeOne(text: string, character: keyof typeof ENTITIES): string {
  let escaped = "";
  let copied = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, copied)) {
    escaped += text.slice(copied, at) + ENTITIES[character];
    copied = at + 1;
  }
  return copied === 0 ? text : escaped + text.slice(copied);
}

/** It uses no regular expression, which would be slower and would change the page's `RegExp.$1`. */
function escapeText(text: string): string {
  if (text.length <= LONGEST_SHORT_TEXT) return escapeShort(text);
  // The ampersand goes first, so that the other entities keep theirs.
  return escapeOne(escapeOne(escapeOne(escapeOne(escapeOne(text, "&"), "<"), ">"), '"'), "'");
}

function textOf(value: unknown): string {
  return value === null || value === undefined ? "" : String(value);
}

/** A value as markup: `html` results pass, arrays are joined, `null` and `undefined` are nothing, the rest is escaped. */
export function escapeValue(value: unknown): string {
  if (typeof value === "string") return escapeText(value);
  if (typeof value === "number") return `${value}`;
  if (typeof value !== "object" || value === null) return escapeText(textOf(value));
  if (!Array.isArray(value)) return Markup.textOf(value) ?? escapeText(String(value));
  let joined = "";
  for (let index = 0; index < value.length; index++) joined += escapeValue(value[index]);
  return joined;
}

export function html(strings: TemplateStringsArray, ...values: unknown[]): Markup {
  if (!Array.isArray(strings) || strings.raw === undefined) {
    throw new TypeError("html is a template tag: write html`<p>…</p>` without parentheses, or use html.escape(text).");
  }
  // A piece with an escape that JavaScript does not know, such as C:\users, exists only in its raw form.
  let text = strings[0] ?? strings.raw[0];
  for (let index = 0; index < values.length; index++) {
    text += escapeValue(values[index]) + (strings[index + 1] ?? strings.raw[index + 1]);
  }
  return new Markup(text);
}

html.raw = (markup: unknown): Markup => new Markup(textOf(markup));
html.escape = (text: unknown): string => escapeText(textOf(text));
