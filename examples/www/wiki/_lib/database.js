import { readText } from "../../_lib/text.js";
import { plainText } from "./plain-text.js";

export const db = new SQLite(`${Server.datadir()}/wiki.db`);

const isSetUp = () => db.get("SELECT 1 FROM sqlite_schema WHERE name = 'page'") !== null;

// The wiki sets itself up so that it runs as it is. A site of your own would use `jsfpm migrate`.
function setUp() {
  if (isSetUp()) return; // Another worker got here first.
  if (!db.exec(readText("_schema.sql"))) throw new Error(db.error());
  for (const name of Server.dirlist("_seed")) {
    const body = readText(`_seed/${name}`);
    const page = [name.replace(/\.md$/, ""), body, plainText(body), Server.time()];
    db.run("INSERT INTO page (title, body, words, author, saved, revision) VALUES (?, ?, ?, 'jsfpm', ?, 1)", page);
  }
}

if (!isSetUp()) db.transaction(setUp);
