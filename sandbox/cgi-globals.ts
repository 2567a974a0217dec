import type { Globals } from "./api.js";
import { cgi } from "./cgi.js";
import { html } from "./html.js";
import type { HtmlApi } from "./jsfpm.js";
import { Markup } from "./markup.js";

export const cgiGlobals: Globals = {
  Cgi: { presence: "always", create: () => cgi },
  html: { presence: "on-use", create: (): HtmlApi => html, reveals: () => [Markup] },
};
