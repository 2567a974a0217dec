// What only the built-in server does. test/e2e holds what it has in common with the web servers.
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import test from "ava";
import { WAIT_AT_GATE } from "../e2e/pages.js";
import { shared, testWith } from "../support/requires.js";
import { folderWith, serve } from "../support/site.js";

const MB = 1024 * 1024;
const PAGES = {
  "echo.js": `printf(Cgi.any("n"));`,
  "env.js": `Cgi.sendjson(Server.environ());`,
  "size.js": `printf(Cgi.Files[0].size);`,
  "flood.js": `var block = new Uint8Array(${MB}); for (var n = Cgi.query("mb"); n > 0; n--) printf(block);`,
  "broken.js": `printf("half"); Server.fflush(); ${WAIT_AT_GATE} throw new Error("halfway");`,
  "digits.css": "0123456789",
};
const ONE_WORKER = { workers: 1, "max-workers": 1 };
const sharedSite = shared((scope) => serve(scope, PAGES, { ...ONE_WORKER, "max-body": "1MB" }));

/** Sends these bytes on a connection of their own. */
function sendRaw(t, site, bytes) {
  const socket = connect(new URL(site.url).port, "127.0.0.1");
  t.teardown(() => socket.destroy());
  socket.write(bytes);
  return socket;
}

const postHead = (length, more = "") =>
  `POST /echo.js HTTP/1.1\r\nHost: a\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: ${length}\r\n${more}\r\n`;

async function countBytes(stream) {
  let count = 0;
  for await (const chunk of stream) count += chunk.length;
  return count;
}

test("a slow upload holds no worker", async (t) => {
  const site = await sharedSite();
  const slow = sendRaw(t, site, `${postHead(4, "Connection: close\r\n")}n=`);
  t.is(await site.text("/echo.js?n=1"), "1");
  slow.write("42");
  t.regex(await text(slow), /^HTTP\/1.1 200 .*\n42/s);
});

test("a slow download holds no worker, and leaves no file", async (t) => {
  const site = await sharedSite();
  const { incoming } = await site.stream("/flood.js?mb=40");
  t.is(await site.text("/echo.js?n=1"), "1");
  t.is(await countBytes(incoming), 40 * MB);
  t.deepEqual(readdirSync(join(site.stateDir, "uploads")), []);
});

test("a body past max-body is refused before it is sent", async (t) => {
  const site = await sharedSite();
  for (const expect of ["", "Expect: 100-continue\r\n"]) {
    const [answer] = await once(sendRaw(t, site, postHead(MB + 1, expect)), "data");
    t.regex(String(answer), /^HTTP\/1.1 413 .*max-body/s);
  }
  await site.logged("max-body");
});

test("Expect: 100-continue is answered at once", async (t) => {
  const [answer] = await once(sendRaw(t, await sharedSite(), postHead(MB, "Expect: 100-continue\r\n")), "data");
  t.is(String(answer), "HTTP/1.1 100 Continue\r\n\r\n");
});

test("what is not a request gets a status and a reason", async (t) => {
  const site = await sharedSite();
  for (const [bytes, answer] of [
    ["hello\r\n\r\n", /^HTTP\/1.1 400 .*not HTTP/s],
    ["GET /50%.js HTTP/1.0\r\n\r\n", /^HTTP\/1.1 400 .*%25/s],
    ["OPTIONS * HTTP/1.0\r\n\r\n", /^HTTP\/1.1 400 .*slash/s],
    [`GET / HTTP/1.0\r\nCookie: ${"x".repeat(300_000)}\r\n\r\n`, /^HTTP\/1.1 431 .*256 KB/s],
  ]) {
    t.regex(await text(sendRaw(t, site, bytes)), answer);
  }
});

test("pipelined requests are answered in order", async (t) => {
  const get = (path, more = "") => `GET ${path} HTTP/1.1\r\nHost: a\r\n${more}\r\n`;
  const bytes = `${get("/echo.js?n=first")}${postHead(8)}n=second${get("/digits.css", "Connection: close\r\n")}`;
  t.regex(await text(sendRaw(t, await sharedSite(), bytes)), /first.*second.*0123456789$/s);
});

test("a whole URL in the request line names the host", async (t) => {
  const variables = await (await sharedSite()).json("http://site.test:81/env.js?a");
  t.like(variables, { SERVER_NAME: "site.test", HTTP_HOST: "site.test:81", REQUEST_URI: "/env.js?a" });
});

test("an HTTP/1.0 client sees a broken response as a reset", async (t) => {
  const gate = join(folderWith(t), "open");
  const socket = sendRaw(t, await serve(t, PAGES), `GET /broken.js?gate=${gate} HTTP/1.0\r\n\r\n`);
  // Node reports a reset that arrives together with data as a plain end.
  for (let received = ""; !received.endsWith("half"); received += socket.read() ?? "") await once(socket, "readable");
  writeFileSync(gate, "");
  await t.throwsAsync(text(socket), { code: "ECONNRESET" });
});

test("files have types, validators and ranges, and take no POST", async (t) => {
  const site = await sharedSite();
  const get = (headers) => site.request("/digits.css", { headers });
  const { headers } = await get();
  t.is(headers["content-type"], "text/css; charset=utf-8");
  t.like(await get({ "if-none-match": headers.etag }), { status: 304 });
  t.like(await get({ range: "bytes=2-4" }), { status: 206, text: "234" });
  t.like(await get({ range: "bytes=20-" }), { status: 416, headers: { "content-range": "bytes */10" } });
  t.like(await site.request("/digits.css", { body: "x" }), { status: 405, headers: { allow: "GET, HEAD" } });
});

test("HTML files are labelled with the site's charset", async (t) => {
  const site = await serve(t, { "old.html": "" }, { charset: "windows-1252" });
  t.is((await site.request("/old.html")).headers["content-type"], "text/html; charset=windows-1252");
});

test("a client that stalls in its headers, its body or its download is dropped", async (t) => {
  const site = await serve(t, PAGES, { "io-timeout": 1 });
  const download = await site.stream("/flood.js?mb=40");
  t.regex(await text(sendRaw(t, site, "GET / HTTP/1.1\r\n")), /^HTTP\/1.1 408 .*io-timeout/s);
  t.is(await text(sendRaw(t, site, `${postHead(100)}n=`)), "");
  await site.logged("client dropped");
  await t.throwsAsync(countBytes(download.incoming), { code: "ECONNRESET" });
});

test("a stop does not wait for a connection that has sent nothing", async (t) => {
  const site = await serve(t, PAGES, { "io-timeout": 600 });
  sendRaw(t, site, "").on("error", () => {});
  await site.text("/echo.js");
  t.is(await site.stop(), 0);
});

testWith("/proc/self/status").serial("1 GB passes each way in constant memory", async (t) => {
  const site = await serve(t, PAGES, { "max-body": "2GB", timeout: 0 });
  const peakMb = () =>
    Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${site.command.pid}/status`, "utf8"))[1]) / 1024;
  await site.text("/echo.js");
  const before = peakMb();

  function* form() {
    yield '--q\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n';
    const block = Buffer.alloc(MB);
    for (let count = 0; count < 1024; count++) yield block;
    yield "\r\n--q--\r\n";
  }
  const headers = { "content-type": "multipart/form-data; boundary=q" };
  t.is(await site.json("/size.js", { headers, body: Readable.from(form()) }), 1024 * MB);
  t.is(await countBytes((await site.stream("/flood.js?mb=1024")).incoming), 1024 * MB);
  t.log(`the gateway's peak grew by ${Math.round(peakMb() - before)} MB`);
  t.true(peakMb() - before < 128);
});
