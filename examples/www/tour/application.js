// add is atomic, so no worker loses another's count.
const views = Application.add("tour views", 1);

printf(html`
  <h3>View number ${views}</h3>
  <p>Every visitor adds to the same count.</p>`);
