import { isSubmitted } from "../_lib/respond.js";

if (isSubmitted()) Session.destroy();
Cgi.redirect("/wiki/", 303);
