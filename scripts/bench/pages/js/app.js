load("_lib/account.js");
load("_lib/article.js");
load("_lib/billing.js");
load("_lib/catalog.js");
load("_lib/comment.js");
load("_lib/forum.js");
load("_lib/media.js");
load("_lib/order.js");
load("_lib/report.js");
load("_lib/search.js");

const category = Number(Cgi.query("category", 1));
const db = new SQLite();
const user = db.get("SELECT name, email FROM users WHERE id = ?", [Number(Session.get("user"))]);
const categories = db.all("SELECT id, name FROM categories ORDER BY name");
const articles = db.all(
  "SELECT id, title, body, cents, state FROM articles WHERE category = ? ORDER BY id DESC LIMIT 48",
  [category],
);

printf(html`<!doctype html><title>Offers</title><header>${user.name} (${user.email})</header>\n`);
printf(catalogListMenu(categories, category), "\n");
for (const article of articles) {
  if (reportAdminProblems(article).length > 0) continue;
  printf(html`<article>
<h2><a href="${searchDetailUrl(article.id, article.title)}">${article.title}</a></h2>
<p>${articleListExcerpt(article.body)}</p>
<footer>${billingListPrice(article.cents)} ${html.raw(mediaListBadge(article.state))}</footer>
</article>\n`);
}
printf("<p>In all: ", accountDetailPrice(orderListTotal(articles)), "</p>", forumListPager(1, 125), "\n");
printf(commentArchiveMenu(categories, 0), "\n");
