const COMMENT_STRING_OR_KEYWORD =
  /(\/\/.*|"[^"\n]*"|\b(?:const|else|for(?= \()|function|if|interface|let|new|return|throw)\b|<%=?|%>)/;

/** Colours just enough of the syntax for the tour's own pages. */
export function highlight(source) {
  // Splitting on a pattern with one group puts what it matched at the odd places.
  const parts = source.split(COMMENT_STRING_OR_KEYWORD);
  return html`${parts.map((part, place) => (place % 2 ? html`<span class="${kindOf(part)}">${part}</span>` : part))}`;
}

function kindOf(token) {
  if (token.startsWith("//")) return "comment";
  return token.startsWith('"') ? "string" : "keyword";
}
