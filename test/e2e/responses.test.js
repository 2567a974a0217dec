// What pages print reaches the client as they meant it, whichever web server carries it.
import { randomBytes } from "node:crypto";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { throughEveryFront } from "../support/fronts.js";
import { folderWith } from "../support/site.js";
import { WAIT_AT_GATE } from "./pages.js";

const BINARY = randomBytes(200 * 1024);

const each = throughEveryFront({
  "_data.bin": BINARY,
  "binary.js": `
    var file = new File("_data.bin");
    file.open("r");
    Cgi.header("Content-Type: image/png");
    for (var piece; (piece = file.read(7001)); ) printf(piece);`,
  "empty.js": `printf(""); Server.fflush(); printf("a"); Server.fflush(); printf(""); Server.fflush(); printf("b");`,
  "stream.js": `printf("first\\n"); Server.fflush(); ${WAIT_AT_GATE} printf("second\\n");`,
  "late-stream.js": `Cgi.header("Content-Type: " + Cgi.query("type")); printf("x".repeat(100000), "\\nfirst\\n"); Server.fflush(); ${WAIT_AT_GATE} printf("second\\n");`,
  "broken.js": `printf("first\\n"); Server.fflush(); ${WAIT_AT_GATE} throw new Error("halfway");`,
  "throws.js": `printf("secret output");\nthrow new Error("secret reason");`,
  "noisy.js": `console.log(Cgi.query("mark") + "x".repeat(10240)); printf("fine");`,
  "headers.js": `Cgi.all("h").forEach((line) => Cgi.header(line)); printf("body");`,
  "long-header.js": `Cgi.header("X-" + Cgi.query("name") + ": " + "x".repeat(Cgi.query("size"))); printf("body");`,
});

const withHeaders = (...lines) => `/headers.js?${new URLSearchParams(lines.map((line) => ["h", line]))}`;

function gate(t) {
  const folder = folderWith(t);
  chmodSync(folder, 0o755);
  const path = join(folder, "open");
  return { query: `gate=${path}`, open: () => writeFileSync(path, "") };
}

each("a 200 KB binary file, printed in pieces, arrives exact", async (t, site) => {
  const response = await site.request("/binary.js");
  t.is(response.headers["content-type"], "image/png");
  t.true(response.bytes.equals(BINARY));
});

each("empty output and flushes do not end the response", async (t, site) => {
  t.is(await site.text("/empty.js"), "ab");
});

each("a flush reaches the client while the page still runs", async (t, site) => {
  const { query, open } = gate(t);
  const response = await site.stream(`/stream.js?${query}`);
  t.is(await response.line(), "first");
  open();
  t.is(await response.line(), "second");
});

each("so does a flush after more output than one block", async (t, site, front) => {
  // nginx buffers a long download, and passes a flush in it on only with fastcgi_keep_conn.
  for (const type of front === "nginx without keep_conn" ? ["text/html"] : ["text/html", "text/csv"]) {
    const { query, open } = gate(t);
    const response = await site.stream(`/late-stream.js?${query}&type=${type}`);
    await response.line();
    t.is(await response.line(), "first");
    open();
    t.is(await response.line(), "second");
  }
});

each(
  "an error after output breaks the response off",
  async (t, site) => {
    const { query, open } = gate(t);
    const { incoming } = await site.stream(`/broken.js?${query}`);
    open();
    await t.throwsAsync(buffer(incoming), { code: "ECONNRESET" });
    t.is(await site.text("/empty.js"), "ab");
  },
  // Caddy 2.6 and mod_fcgid end every response as a whole one, which the manual warns of.
  { only: ["gateway", "nginx", "nginx without keep_conn", "apache", "lighttpd"] },
);

each("an error is a 500 that tells the visitor nothing, and the log where", async (t, site) => {
  const response = await site.request("/throws.js");
  t.is(response.status, 500);
  t.notRegex(response.text, /secret/);
  await site.logged(/throws\.js:2/);
});

each("10 KB logged before the headers go to the pool's log", async (t, site, front) => {
  t.is(await site.text(`/noisy.js?mark=${encodeURIComponent(front)}`), "fine");
  await site.logged(`${front}xxxx`);
  t.notRegex(site.server?.log() ?? "", /xxxx/);
});

each("a 7 KB response header passes", async (t, site) => {
  const response = await site.request("/long-header.js?name=Long&size=7000");
  t.is(response.headers["x-long"].length, 7000);
});

each("a 9 KB response header gets a warning that names it", async (t, site, front) => {
  const name = front.replace(/\W|_/g, "");
  const response = await site.request(`/long-header.js?name=${name}&size=9216`);
  t.is((await site.logged(new RegExp(`X-${name}\\b`))).level, "warn");
  // Apache's limit of 8 KB a line is compiled in.
  t.is(response.status, ["apache", "mod_fcgid"].includes(front) ? 500 : 200);
});

each("304, 204 and HEAD carry no body", async (t, site) => {
  t.like(await site.request(withHeaders("Status: 304")), { status: 304, text: "" });
  t.like(await site.request(withHeaders("Status: 204")), { status: 204, text: "" });
  t.like(await site.request("/binary.js", { method: "HEAD" }), { status: 200, text: "" });
});

each("Location alone is a 302, and keeps a status that the page chose", async (t, site) => {
  const headers = { location: "/there" };
  t.like(await site.request(withHeaders("Location: /there")), { status: 302, headers });
  t.like(await site.request(withHeaders("Location: /there", "Status: 201")), { status: 201, headers });
});

each("a page's own 404 keeps its body", async (t, site) => {
  t.like(await site.request(withHeaders("Status: 404")), { status: 404, text: "body" });
});

each("two cookies are two lines, and a Content-Length is kept", async (t, site) => {
  const { headers } = await site.request(withHeaders("Set-Cookie: a=1", "Set-Cookie: b=2", "Content-Length: 4"));
  t.deepEqual(headers["set-cookie"], ["a=1", "b=2"]);
  t.is(headers["content-length"], "4");
});

each("a new file answers at once, and so does its edit", async (t, site, front) => {
  const name = `new-${front.replaceAll(" ", "-")}.js`;
  t.is((await site.request(`/${name}`)).status, 404);
  for (const word of ["one", "two"]) {
    site.write({ [name]: `printf("${word}");` });
    t.is(await site.text(`/${name}`), word);
  }
});
