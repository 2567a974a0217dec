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

function entityFor(code: number): string | null {
  switch (code) {
    case 0x22:
      return "&quot;";
    case 0x26:
      return "&amp;";
    case 0x27:
      return "&#39;";
    case 0x3c:
      return "&lt;";
    case 0x3e:
      return "&gt;";
    default:
      return null;
  }
}

function escapeText(text: string): string {
  let escaped = "";
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const entity = code > 0x3e ? null : entityFor(code);
    if (entity === null) continue;
    escaped += text.slice(copied, index) + entity;
    copied = index + 1;
  }
  return copied === 0 ? text : escaped + text.slice(copied);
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
