// The data that the db and app pages read, the same for each pool.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";

const SCHEMA = `
  CREATE TABLE notes (id INTEGER PRIMARY KEY, message TEXT NOT NULL);
  CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL, email TEXT NOT NULL);
  CREATE TABLE categories (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
  CREATE TABLE articles (id INTEGER PRIMARY KEY, category INTEGER NOT NULL, title TEXT NOT NULL, body TEXT NOT NULL,
    cents INTEGER NOT NULL, state TEXT NOT NULL);
  CREATE INDEX articles_by_category ON articles (category);
`;

const NOTES = [
  "The meeting has moved to Thursday, in the small room.",
  "Don't restart the printer while it is thinking.",
  '<script>alert("This must stay text.");</script>',
  "Backups run at 02:00 & take about an hour.",
  "Grüße aus Köln, und bis nächste Woche.",
  "A cache is a promise to be wrong later.",
  "If x < y and y < z, then x < z.",
  "Keys for the bicycle shed are at the front desk.",
  "明日の会議は十時からです。",
  'She said "soon", which can mean anything.',
  "Lunch is soup, unless somebody objects by eleven.",
  "Version 2 is version 1 with the faults moved around.",
];
const CATEGORIES = ["Books", "Garden", "Kitchen", "Maps & charts", "Music", "Paper", "Tools", "Toys"];
const STATES = ["draft", "open", "held", "closed"];

/** Creates site.db in `folder`. */
export function createDatabase(folder) {
  mkdirSync(folder, { recursive: true });
  const db = new Database(join(folder, "site.db"));
  const insert = (table, ...values) => {
    db.prepare(`INSERT INTO ${table} VALUES (NULL, ${values.map(() => "?")})`).run(values);
  };
  db.transaction(() => {
    db.exec(SCHEMA);
    for (const note of NOTES) insert("notes", note);
    for (const name of CATEGORIES) insert("categories", name);
    for (let id = 1; id <= 100; id++) insert("users", `Member <${id}>`, `member${id}@example.org`);
    for (let id = 1; id <= 1000; id++) {
      const body = [0, 5, 7, 2, 9, 4, 11, 6].map((step) => NOTES[(id + step) % NOTES.length]).join(" ");
      const title = `Offer ${id}: nuts & bolts, size ${id % 17}`;
      insert("articles", (id % CATEGORIES.length) + 1, title, body, (id * 7919) % 500_000, STATES[(id % 7) % 4]);
    }
  })();
  db.close();
}
