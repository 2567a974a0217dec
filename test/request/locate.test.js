// Which file runs, for variables as hand-written configurations send them.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { WHERE } from "../e2e/pages.js";
import { jsfpm } from "../support/command.js";
import { connectTo, serveFastcgi } from "../support/fastcgi.js";
import { shared } from "../support/requires.js";

const pool = shared((scope) =>
  serveFastcgi(scope, { "a.js": WHERE, "my page.js": WHERE, "50%25.js": WHERE, "../www-old/a.js": `printf("out");` }),
);

async function ask(t, url, variables) {
  const { status, text } = await (await connectTo(t, await pool())).request(url, { variables });
  return status === 200 ? text : status;
}

for (const [title, url, filename, pathInfo, expected] of [
  ["stock fastcgi_params", "/a.js/b", "", "", "/a.js|/b"],
  ["a split path", "/a.js", "ROOT/a.js", "/b", "/a.js|/b"],
  ["the rest of the path in the file name too", "/a.js", "ROOT/a.js/b", "/b", "/a.js|/b"],
  ["a web server in another container", "/a.js", "/usr/share/nginx/html/a.js", "", "/a.js|"],
  ["a site under a prefix", "/shop/a.js", "ROOT/a.js", "", "/shop/a.js|"],
  ["a rewritten URL", "/pretty", "ROOT/a.js", "", "/pretty|"],
  ["Apache's prefix and query", "/a.js?x=1", "proxy:fcgi://localhost:9000ROOT/a.js?x=1", "", "/a.js|"],
  ["Apache's encoded name", "/my page.js", "proxy:fcgi://localhostROOT/my%20page.js", "", "/my page.js|"],
  ["Apache's decoded name", "/50%25.js", "proxy:fcgi://localhostROOT/50%25.js", "", "/50%25.js|"],
  ["a folder beside the web root", "/none.js", "ROOT-old/a.js", "", 404],
  ["a file name that climbs out", "/none.js", "ROOT/../www-old/a.js", "", 404],
  ["a script name that climbs out", "/../www-old/a.js", "", "", 400],
  ["a rest that climbs out", "/a.js", "ROOT/a.js", "/../../www-old/a.js", 400],
  ["no name at all", "", "", "", 404],
]) {
  test.serial(title, async (t) => {
    const SCRIPT_FILENAME = filename.replace("ROOT", (await pool()).root);
    t.is(await ask(t, url, { SCRIPT_FILENAME, PATH_INFO: pathInfo }), expected);
  });
}

test.serial("a symlink is followed inside the web root, and not out of it", async (t) => {
  const site = await pool();
  symlinkSync("a.js", join(site.root, "inside.js"));
  symlinkSync("../www-old/a.js", join(site.root, "outside.js"));
  symlinkSync("../www-old", join(site.root, "old"));
  t.is(await ask(t, "/inside.js"), "/inside.js|");
  for (const path of ["/outside.js", "/old/a.js"]) {
    t.is(await ask(t, path), 404);
    await site.logged(`${path}: a symlink leads out of the web root`);
  }
});

test("a file that the web server should have sent is a 404 that says so", async (t) => {
  const site = await serveFastcgi(t, { "static/site.css": "a" });
  const { stdout } = await jsfpm(["request", site.addresses.fastcgi, "/static/site.css"]);
  t.regex(stdout, /404/);
  await site.logged(/site\.css: the web server should have sent this file/);
});
