import { keepPicture, pictureProblem } from "../_lib/pictures.js";
import { finishAt, isSubmitted } from "../_lib/respond.js";
import { formatDay } from "../_lib/text.js";

const db = new SQLite(`${Server.datadir()}/guestbook.db`);
db.run(`CREATE TABLE IF NOT EXISTS entry (
  id INTEGER PRIMARY KEY, name TEXT NOT NULL, message TEXT NOT NULL, picture TEXT, signed INTEGER NOT NULL)`);

const visitor = Session.get("guestbook name");
const name = Cgi.post("name", visitor).trim();
const message = Cgi.post("message").replaceAll("\r\n", "\n").trim();
const errors = {};

if (isSubmitted()) {
  const upload = Cgi.Files.find((file) => file.name === "picture");
  if (!name || name.length > 60) errors.name = "Give a name of at most 60 characters.";
  if (!message || message.length > 2000) errors.message = "Write a message of at most 2,000 characters.";
  if (upload) errors.picture = pictureProblem(upload);

  if (!Object.values(errors).some(Boolean)) {
    const entry = [name, message, upload ? keepPicture(upload) : null, Server.time()];
    db.run("INSERT INTO entry (name, message, picture, signed) VALUES (?, ?, ?, ?)", entry);
    Session.set("guestbook name", name);
    finishAt("/guestbook/", "Thank you for signing.");
  }
  Cgi.status(422);
}

const entries = db.all("SELECT * FROM entry ORDER BY id DESC LIMIT 50");
render("_page.esp", { title: "Guestbook", visitor, name, message, errors, entries, formatDay });
