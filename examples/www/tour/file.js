const file = new File(`${Server.datadir()}/last-visit.txt`);
if (!file.open("rwc")) throw new Error(Server.errstr());

file.lock("x");
const before = file.read();
file.seek(0);
file.write(Server.gmtdate());
file.truncate();
file.close();

printf(html`<h3>The visit before this one</h3>`);
printf(html`<p>${before || "There was none."}</p>`);
