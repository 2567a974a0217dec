import { randomBytes } from "node:crypto";
import { fileURLToPath } from "node:url";
import { testEachFront } from "../support/fronts.js";
import { CookieJar } from "../support/http.js";
import { serveBehind } from "../support/web-servers.js";
import { multipart } from "./pages.js";

const root = fileURLToPath(new URL("../../examples/www", import.meta.url));
const PICTURE = Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), randomBytes(1_500_000)]);

testEachFront("the guestbook takes a picture, and remembers its visitor after a restart", async (t, front) => {
  const site = await serveBehind(t, front, {}, { root });
  const jar = new CookieJar();
  const [, token] = /name="_csrf" value="([^"]+)"/.exec(await site.text("/guestbook/", { jar }));
  const form = await multipart([
    ["_csrf", token],
    ["name", "Zoë"],
    ["message", "<b>Hello</b>"],
    ["picture", new File([PICTURE], "me.png", { type: "image/png" })],
  ]);
  t.like(await site.request("/guestbook/", { ...form, jar }), { status: 303, headers: { location: "/guestbook/" } });

  await site.restart();
  const page = await site.text("/guestbook/", { jar });
  t.regex(page, /Welcome back, Zoë/);
  t.true(page.includes("&lt;b&gt;Hello&lt;/b&gt;"));
  const [, source] = /<img src="(\/picture\.js[^"]+)"/.exec(page);
  t.true((await site.request(source)).bytes.equals(PICTURE));
  t.notRegex(await site.text("/guestbook/"), /Welcome back/);
});
