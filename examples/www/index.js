import { stops } from "./_lib/tour.js";

render("_front.esp", { title: "Tour", stops });
