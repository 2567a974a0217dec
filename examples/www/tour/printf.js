// printf writes its arguments as they are.
printf("<h3>", 6 * 7, " is the answer</h3>");

// html escapes whatever you put into it.
const firms = ["Tom & Jerry", "<script> Ltd"];
const items = firms.map((firm) => html`<li>${firm}</li>`);
printf(html`<ul>${items}</ul>`);
