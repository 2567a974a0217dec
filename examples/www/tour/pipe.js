const fruit = ["pear", "fig", "quince", "apple"];

const sort = new Pipe(["sort"]);
if (!sort.open()) throw new Error(Server.errstr());
sort.write(fruit.join("\n"));
sort.close(1); // It sorts once its input has ended.

printf(html`<pre>${sort.read()}</pre>`);
printf(html`<p>sort exited with ${sort.close()}.</p>`);
