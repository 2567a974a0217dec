const items = [];
for (let id = 1; id <= 1000; id++) {
  items.push({ id, name: `Item <${id}> & co`, score: (id * 7919) % 1009 });
}
items.sort((a, b) => a.score - b.score);

printf("<!doctype html><title>Items</title><table>\n");
for (const item of items) printf(html`<tr><td>${item.id}</td><td>${item.name}</td><td>${item.score}</td></tr>\n`);
printf("</table>\n");
