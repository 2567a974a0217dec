import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { BIN, Command, jsfpm } from "../support/command.js";
import { request } from "../support/http.js";
import { shared, testWith } from "../support/requires.js";
import { folderWith, writeFiles } from "../support/site.js";
import { APACHE_MODULES, startWebServer } from "../support/web-servers.js";

const withApache = testWith("apache2", `${APACHE_MODULES}/mod_cgid.so`).serial;
const SHEBANG = `#!/usr/bin/env -S ${BIN} run\n`;
const PROGRAMS = {
  "count.cgi": `${SHEBANG}Session.set("n", Number(Session.get("n")) + 1); printf(Session.get("n"))`,
  "echo.cgi": `${SHEBANG}Cgi.status(201); printf(Cgi.post())`,
  "arguments.cgi": `${SHEBANG}printf(Server.argv().length, " ", Cgi.query())`,
  "broken.cgi": `${SHEBANG}printf("half");\nsecret();`,
  "nested.cgi": `${SHEBANG}printf(Server.execve(["${BIN}", "run", "-e", "printf(42)"]))`,
  wrapper: `#!/bin/sh\nexec ${BIN} run\n`,
};
const WHERE = 'printf(Server.getenv("SCRIPT_NAME"), " ", Server.getenv("PATH_INFO"), " ", Cgi.query("q"))';

const apache = shared((scope) => {
  const folder = folderWith(scope, {
    "jsfpm.toml": 'root = "www"\nstate-dir = "state"',
    "www/my page.js": WHERE,
    "www/admin/a.js": 'printf("admin")',
    "www/static/app.js": "document.title",
    "www/_lib.js": 'printf("private")',
  });
  writeFiles(join(folder, "cgi-bin"), PROGRAMS);
  mkdirSync(join(folder, "state"));
  chmodSync(join(folder, "state"), 0o777);
  for (const path of ["", ...Object.keys(PROGRAMS).map((name) => `cgi-bin/${name}`)])
    chmodSync(join(folder, path), 0o755);
  return startWebServer(
    scope,
    "apache2",
    (port) => `LoadModule cgid_module ${APACHE_MODULES}/mod_cgid.so
      LoadModule actions_module ${APACHE_MODULES}/mod_actions.so
      Listen 127.0.0.1:${port}
      DocumentRoot ${folder}/www
      SetEnv PATH "${process.env.PATH}"
      ScriptAlias /cgi-bin/ ${folder}/cgi-bin/
      AddHandler jsfpm-page .js .ts .esp
      Action jsfpm-page /cgi-bin/wrapper
      <LocationMatch "^/(static|assets|uploads)/">\nSetHandler default-handler\n</LocationMatch>
      <Directory ${folder}>\nRequire all granted\n</Directory>
      <Location /admin>\nRequire all denied\n</Location>\n`,
  );
});

const get = async (path, options) => request((await apache()).url, path, options);

withApache("a #! page under mod_cgid has a session, a body and a status", async (t) => {
  const first = await get("/cgi-bin/count.cgi");
  t.is(first.text, "1", (await apache()).log());
  const cookie = first.headers["set-cookie"][0].split(";")[0];
  t.is((await get("/cgi-bin/count.cgi", { headers: { cookie } })).text, "2");
  const body = "grüße ".repeat(50_000);
  t.like(await get("/cgi-bin/echo.cgi", { method: "POST", body }), { status: 201, text: body });
});

withApache("a query gives no option or file to jsfpm, nor to Node", async (t) => {
  for (const query of ["-e+printf(1)", "--help", "echo.cgi", "--env-file+missing", "--env-file%3Dmissing"]) {
    t.like(await get(`/cgi-bin/arguments.cgi?${query}`), { status: 200, text: `1 ${query}` });
  }
});

withApache("an error is a 500, and its details go to Apache's log", async (t) => {
  const { status, text } = await get("/cgi-bin/broken.cgi");
  t.is(status, 500);
  t.notRegex(text, /half|secret/);
  t.regex((await apache()).log(), /secret is not defined.*broken\.cgi:3/);
});

withApache("a page's own jsfpm run is no CGI program", async (t) => {
  t.is((await get("/cgi-bin/nested.cgi")).text, "42");
});

withApache("Action runs plain pages, but no private one, and none past Apache's rules", async (t) => {
  t.is((await get("/my%20page.js/users/7?q=tea")).text, "/my page.js /users/7 tea");
  t.is((await get("/static/app.js")).text, "document.title");
  t.is((await get("/_lib.js")).status, 404);
  t.is((await get("/admin/a.js")).status, 403);
  t.is((await get("/cgi-bin/wrapper/admin/a.js")).status, 403);
});

function cgiOptions(t, variables) {
  const cwd = folderWith(t, { "a.js": "printf(Cgi.post())" });
  const cgi = { GATEWAY_INTERFACE: "CGI/1.1", REQUEST_METHOD: "POST", SCRIPT_FILENAME: join(cwd, "a.js") };
  return { cwd, env: { ...cgi, JSFPM_STATE_DIR: folderWith(t), ...variables } };
}

test.serial("the body is CONTENT_LENGTH bytes, whether or not the input ends there", async (t) => {
  const command = new Command(["run"], cgiOptions(t, { CONTENT_LENGTH: "3" }));
  command.child.stdin.write("abcdef");
  t.is(await command.exited, 0);
  t.is(String(command.stdout), "Content-Type: text/html; charset=utf-8\r\nContent-Length: 3\r\n\r\nabc");
  const short = await jsfpm(["run"], { ...cgiOptions(t, { CONTENT_LENGTH: "9" }), input: "abc" });
  t.regex(short.stdout, /^Status: 400.*cut off after 3 of 9/s);
});

test.serial("without SCRIPT_FILENAME nothing runs", async (t) => {
  const { code, stdout, stderr } = await jsfpm(["run", "a.js"], cgiOptions(t, { SCRIPT_FILENAME: "" }));
  t.deepEqual([code, stdout], [1, ""]);
  t.regex(stderr, /SCRIPT_FILENAME is not/);
});
