/** Roughly what a reader sees of some Markdown: enough for the search index and its excerpts. */
export function plainText(markdown) {
  return markdown
    .replace(/!\[[^[\]]*\]\([^()]*\)/g, "") // pictures
    .replace(/\]\([^()]*\)/g, "") // the addresses of links
    .replace(/^[#>*+ -]+|-{3,}|\|/gm, " ") // what starts a line, and the rules of tables
    .replace(/[*`~[\]]|\b_|_\b/g, "");
}
