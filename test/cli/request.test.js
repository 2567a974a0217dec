import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import test from "ava";
import { jsfpm } from "../support/command.js";
import { shared } from "../support/requires.js";
import { folderWith, serve } from "../support/site.js";

const PAGES = {
  "grüße.js": `printf(JSON.stringify(
    [Server.getenv("REQUEST_METHOD"), Server.getenv("PATH_INFO"), Cgi.query("q"), Cgi.post("p"), Cgi.getcookie("b")]))`,
  "bytes.js": "printf(new Uint8Array([0, 255, 128]))",
  "tea.js": 'Cgi.header("Status: 418 Teapot"); Cgi.header("X-Kind: green"); printf("no coffee")',
};
const site = shared((scope) => serve(scope, PAGES, { listen: "site.sock", http: null }));
const ask = async (args, options) => jsfpm(["request", (await site()).addresses.fastcgi, ...args], options);

test("the method, path, query, body and headers reach the page", async (t) => {
  const { code, stdout } = await ask([
    "/grüße.js/x?q=é",
    "-X",
    "put",
    "-d",
    "p=1",
    "-H",
    "Cookie: a=1",
    "-H",
    "cookie: b=2",
  ]);
  t.is(code, 0);
  t.deepEqual(JSON.parse(stdout), ["PUT", "/x", "é", "1", "2"]);
});

test("a body from standard input is a POST", async (t) => {
  const { stdout } = await ask(["gr%C3%BC%C3%9Fe.js", "--data", "-"], { input: "p=piped" });
  t.deepEqual(JSON.parse(stdout), ["POST", "", "", "piped", ""]);
});

test("the body is printed byte for byte", async (t) => {
  t.deepEqual([...(await ask(["/bytes.js"])).bytes], [0, 255, 128]);
});

test("a status of 400 or more fails the command", async (t) => {
  const { code, stdout, stderr } = await ask(["/tea.js", "--include"]);
  t.is(code, 1);
  t.regex(stdout, /^Status: 418 Teapot\n(.+\n)*X-Kind: green\n(.+\n)*\nno coffee$/);
  t.is(stderr, 'jsfpm: "/tea.js" answered 418.\n');
});

test("bad arguments are refused", async (t) => {
  t.regex((await ask(["/50%.js"])).stderr, /stray %/);
  t.regex((await ask(["/tea.js", "-H", "A: b\r\nC: d"])).stderr, /--header cannot be/);
  t.regex((await jsfpm(["request", "nowhere", "/"])).stderr, /ADDRESS cannot be "nowhere"/);
});

test("a pool that is not there, or does not answer, is an error", async (t) => {
  const socket = join(folderWith(t), "silent.sock");
  t.regex((await jsfpm(["request", socket, "/"])).stderr, /failed: no such file or directory.\nCheck that a pool runs/);
  const server = createServer((connection) => connection.on("error", () => {}).resume()).listen(socket);
  t.teardown(() => server.close());
  await once(server, "listening");
  const { code, stderr } = await jsfpm(["request", socket, "/", "--timeout", "0.2"]);
  t.is(code, 1);
  t.regex(stderr, /took more than 0\.2 s/);
});
