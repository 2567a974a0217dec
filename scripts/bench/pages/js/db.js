const notes = new SQLite().all("SELECT id, message FROM notes");
notes.push({ id: 0, message: "One more note, added by the page." });
notes.sort((a, b) => (a.message < b.message ? -1 : a.message > b.message ? 1 : 0));

printf("<!doctype html><title>Notes</title><table>\n");
for (const note of notes) printf(html`<tr><td>${note.id}</td><td>${note.message}</td></tr>\n`);
printf("</table>\n");
