/** Ends the page with an error status and a sentence for the visitor. */
export function refuse(status, message) {
  Cgi.status(status);
  render(`${Server.getenv("DOCUMENT_ROOT")}/_refusal.esp`, { title: "Sorry", message });
  Server.quit();
}

/** Whether a form was posted. One that another site forged goes no further. */
export function isSubmitted() {
  if (Server.getenv("REQUEST_METHOD") !== "POST") return false;
  return Session.checkcsrf() || refuse(403, "That form has expired. Go back, copy what you typed, and reload it.");
}

/** Ends a POST, so that reloading the next page does not repeat it. */
export function finishAt(url, notice) {
  Session.flash("notice", notice);
  Cgi.redirect(url, 303);
}
