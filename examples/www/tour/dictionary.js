const line = "to be or not to be";
const counts = new Dictionary();

for (const word of line.split(" ")) {
  counts.set(word, (counts.get(word) ?? 0) + 1);
}

printf(html`
  <h3>“${line}”</h3>
  <p>It has ${counts.len()} different words,
  and says “be” ${counts.get("be")} times.</p>`);
