const db = new SQLite(":memory:");
db.run("CREATE TABLE planet (name TEXT, km INTEGER)");
db.run(`INSERT INTO planet VALUES
  ('Mars', 6779), ('Earth', 12742), ('Saturn', 116460)`);

const least = Number(Cgi.query("km", "10000"));
const sql = "SELECT * FROM planet WHERE km >= ?";

printf(html`<form>
  <label>Least diameter in km
    <input type="number" name="km" value="${least}">
  </label><button>Find</button></form>`);
for (const { name, km } of db.all(sql, [least])) {
  printf(html`<p><b>${name}</b>: ${km} km</p>`);
}
