const facts = {
  Time: Server.gmtdate(),
  "Your address": Server.getenv("REMOTE_ADDR"),
  Worker: Server.getpid(),
  "Its requests": Server.requests(),
  "Its memory": `${Server.rss()} KB`,
  "This file": `${Server.stat("server.js").size} bytes`,
};

printf("<table>");
for (const [name, value] of Object.entries(facts)) {
  printf(html`<tr><th>${name}</th><td>${value}</td></tr>`);
}
printf("</table>");
