// Answers /tour.js/NAME with one of the pages in tour/, next to its source.
import { highlight } from "./_lib/highlight.js";
import { refuse } from "./_lib/respond.js";
import { readText } from "./_lib/text.js";
import { stops } from "./_lib/tour.js";

// A loaded page shares these variables, so the tour's pages use other names.
const wanted = Server.getenv("PATH_INFO").slice(1);
const stop = stops.get(wanted) ?? refuse(404, "The tour has no such stop.");
const names = [...stops.keys()];

Server.chdir("tour");
render("_stop.esp", { ...stop, source: highlight(readText(stop.file)), next: names[names.indexOf(wanted) + 1] });
