import { searchPages } from "./_lib/pages.js";
import { show } from "./_lib/view.js";

const words = Cgi.query("q").slice(0, 200);
show("search", { title: "Search", words, results: searchPages(words) });
