import { Marked } from "marked";
import { findPage, pageUrl, tidyTitle } from "./pages.js";

/** Relative addresses pass; `javascript:` and `data:` do not, however they are spelled. */
function isSafe(address) {
  const base = "https://wiki.invalid";
  return URL.canParse(address, base) && ["http:", "https:", "mailto:"].includes(new URL(address, base).protocol);
}

const wikiLink = {
  name: "wikiLink",
  level: "inline",
  start: (text) => text.indexOf("[["),
  tokenizer(text) {
    const match = /^\[\[([^[\]\n]{1,80})\]\]/.exec(text);
    return match ? { type: "wikiLink", raw: match[0], title: tidyTitle(match[1]) } : undefined;
  },
  renderer: ({ title }) =>
    String(html`<a href="${pageUrl(title)}" class="${findPage(title) ? "" : "unwritten"}">${title}</a>`),
};

// marked passes HTML and any address through, so both are dealt with here.
const markdown = new Marked({
  extensions: [wikiLink],
  // With these two finding nothing, HTML is ordinary text, which marked escapes.
  tokenizer: { html() {}, tag() {} },
  renderer: {
    link({ href, tokens }) {
      const label = this.parser.parseInline(tokens);
      return isSafe(href) ? String(html`<a href="${href}" rel="nofollow ugc">${html.raw(label)}</a>`) : label;
    },
    image: ({ href, text }) => String(isSafe(href) ? html`<img src="${href}" alt="${text}">` : html`${text}`),
  },
});

/** Turns a visitor's Markdown into HTML that can run no script. */
export function toHtml(text) {
  return html.raw(markdown.parse(text));
}
