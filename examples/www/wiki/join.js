import { finishAt, isSubmitted } from "../_lib/respond.js";
import { createAccount, logIn } from "./_lib/accounts.js";
import { pageUrl } from "./_lib/pages.js";
import { show, wanted } from "./_lib/view.js";

const name = Cgi.post("name").trim();
const password = Cgi.post("password");
const errors = {};

if (isSubmitted()) {
  if (!name || name.length > 40) errors.name = "Choose a name of at most 40 characters.";
  else if (password.length < 8) errors.password = "Choose a password of at least 8 characters.";
  else if (!createAccount(name, password)) errors.name = "That name is taken.";
  else if (logIn(name, password)) finishAt(pageUrl(wanted), `Welcome, ${name}.`);
  Cgi.status(422);
}

show("account", { title: "Create an account", isNew: true, name, errors });
