import { finishAt, isSubmitted } from "../_lib/respond.js";
import { logIn } from "./_lib/accounts.js";
import { pageUrl } from "./_lib/pages.js";
import { show, wanted } from "./_lib/view.js";

const name = Cgi.post("name").trim();
const errors = {};

if (isSubmitted()) {
  if (logIn(name, Cgi.post("password"))) finishAt(pageUrl(wanted), "You are logged in.");
  errors.password = "That name and password do not match.";
  Cgi.status(422);
}

show("account", { title: "Log in", isNew: false, name, errors });
