// Values are strings, and a missing one is "".
const visits = Number(Session.get("visits")) + 1;
Session.set("visits", visits);

printf(html`
  <h3>Your visit number ${visits}</h3>
  <p>Reload, then try a private window.</p>`);
