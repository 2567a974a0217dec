import { db } from "./database.js";

export function currentUser() {
  return Session.get("wiki user");
}

/** Gives false if the name is taken. */
export function createAccount(name, password) {
  const account = [name, Server.hashpassword(password)];
  return db.run("INSERT OR IGNORE INTO account (name, password_hash) VALUES (?, ?)", account).changes > 0;
}

/** Gives false if the name or the password is wrong. */
export function logIn(name, password) {
  const account = db.get("SELECT * FROM account WHERE name = ?", [name]);
  if (!account || !Server.checkpassword(password, account.password_hash)) return false;
  Session.regenerate(); // Whoever knew the old id must not be logged in by it.
  Session.set("wiki user", account.name);
  return true;
}
