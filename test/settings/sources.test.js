import { execFileSync } from "node:child_process";
import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { checkSite } from "../../dist/src/settings/check-site.js";
import { loadSettings } from "../../dist/src/settings/load.js";
import { folderWith } from "../support/site.js";

/** Loading is synchronous, so no other test sees these variables. */
function loadWith(variables, flags, folder) {
  const saved = process.env;
  process.env = { ...saved, ...variables };
  try {
    return loadSettings(flags, folder).settings;
  } finally {
    process.env = saved;
  }
}

const loadFile = (t, content) => loadSettings({}, folderWith(t, { "jsfpm.toml": content })).settings;

test("a flag outranks a variable, which outranks the file", (t) => {
  const folder = folderWith(t, { "jsfpm.toml": "slow = 1\ntimeout = 1\nmax-files = 1\nmax-fields = 1" });
  const variables = { JSFPM_SLOW: "2", JSFPM_TIMEOUT: "2", JSFPM_MAX_FIELDS: "" };
  t.like(loadWith(variables, { slow: "3" }, folder), { slow: 3, timeout: 2, maxFiles: 1, maxFields: 1 });
});

test("the file is found upwards, and its paths start from it", (t) => {
  const folder = folderWith(t, { "jsfpm.toml": 'state-dir = "../state"\nlisten = "run/a.sock"', "a/b/page.js": "" });
  const { settings, file } = loadSettings({ database: "here.db" }, join(folder, "a/b"));
  t.is(file, join(folder, "jsfpm.toml"));
  t.like(settings, {
    root: folder,
    stateDir: join(folder, "../state"),
    listen: join(folder, "run/a.sock"),
    database: join(folder, "a/b/here.db"),
  });
});

test("--config and JSFPM_CONFIG name another file, which has to exist", (t) => {
  const folder = folderWith(t, { "jsfpm.toml": "slow = 1", "etc/other.toml": 'root = "www"' });
  const expected = { slow: 5, root: join(folder, "etc/www") };
  t.like(loadWith({}, { config: "etc/other.toml" }, folder), expected);
  t.like(loadWith({ JSFPM_CONFIG: "etc/other.toml" }, {}, folder), expected);
  t.throws(() => loadWith({}, { config: "gone.toml" }, folder), { message: /gone\.toml: no such file/ });
});

test("a wrong variable is named, and other programs' variables are left alone", (t) => {
  const folder = folderWith(t);
  t.throws(() => loadWith({ JSFPM_MAXBODY: "1" }, {}, folder), {
    message: /"JSFPM_MAXBODY".\nDid you mean JSFPM_MAX_BODY/,
  });
  t.throws(() => loadWith({ JSFPM_PORT: "80" }, {}, folder), { message: /no setting "JSFPM_PORT"/ });
  t.throws(() => loadWith({ JSFPM_WORKERS: "x" }, {}, folder), { message: /^JSFPM_WORKERS: workers cannot be "x"/ });
  const foreign = {
    JSFPM_CORPUS: "x",
    JSFPM_PORT: "tcp://10.0.0.1:9000",
    JSFPM_PORT_9000_TCP_ADDR: "10.0.0.1",
    JSFPM_WEB_SERVICE_HOST: "10.0.0.1",
  };
  t.notThrows(() => loadWith(foreign, {}, folder));
});

test("FCGI_WEB_SERVER_ADDRS adds to allow", (t) => {
  const { allow } = loadWith({ FCGI_WEB_SERVER_ADDRS: "10.0.0.1,10.0.0.2" }, { allow: "::1" }, folderWith(t));
  t.deepEqual(allow, ["::1", "10.0.0.1", "10.0.0.2"]);
});

const SAMPLE = '# Grüße\nstatic = ["/café/"]\nworkers = 3\n';
const SAVED_AS = {
  "UTF-8": SAMPLE,
  "UTF-8 with a BOM and CRLF": `\ufeff${SAMPLE.replaceAll("\n", "\r\n")}`,
  "CR alone": SAMPLE.replaceAll("\n", "\r"),
  "UTF-16LE": Buffer.from(`\ufeff${SAMPLE}`, "utf16le"),
  "UTF-16BE": Buffer.from(`\ufeff${SAMPLE}`, "utf16le").swap16(),
};

for (const [form, content] of Object.entries(SAVED_AS)) {
  test(`a file saved as ${form}`, (t) => t.like(loadFile(t, content), { static: ["/café/"], workers: 3 }));
}

test("a file in an older code page may have accents in its comments", (t) => {
  t.like(loadFile(t, Buffer.from("# Grüße\nworkers = 3", "latin1")), { workers: 3 });
});

const MISTAKES = [
  [
    Buffer.from(SAMPLE, "latin1"),
    /jsfpm\.toml:2: "static" has letters in an unknown encoding.\nSave the file as UTF-8/,
  ],
  ["port = 3000", /there is no setting "port".\nDid you mean http\?/],
  ["\nwrokers = 2", /jsfpm\.toml:2: there is no setting "wrokers".\nDid you mean workers\?/],
  ["slow = 1\r\nworkers = 0", /jsfpm\.toml:2: workers cannot be 0/],
  ["[pool]\nworkers = 2", /jsfpm\.toml:1: "pool" is a section/],
  ["max-body = 1GB", /jsfpm\.toml:1 is not valid TOML.*max-body = 1GB.*quotes/s],
  ["socket-mode = 0660", /quotes/],
  ['root = "C:\\sites\\www"', /forward slashes/],
  ['root = "www\\new"', /forward slashes/],
  ["root = 'sites\\www'", /forward slashes/],
  ["root = “www”", /curly quotes/],
  ["workers\u00a0= 2", /no-break space/],
  ["; old\nworkers = 2", /comment with #/],
  ["store = redis://me:hunter2@cache", /store = redis:\/\/…@cache/],
];

for (const [content, message] of MISTAKES) {
  test(`the mistake in ${JSON.stringify(String(content))} is named`, (t) => {
    t.throws(() => loadFile(t, content), { name: "UserError", message });
  });
}

test.serial("the default state folder stays when the symlink that the shell stands in is switched", (t) => {
  const folder = folderWith(t, { "one/page.js": "", "two/page.js": "" });
  const [current, start] = [join(folder, "current"), process.cwd()];
  t.teardown(() => process.chdir(start));
  const [first, second] = ["one", "two"].map((release) => {
    rmSync(current, { force: true });
    symlinkSync(release, current);
    process.chdir(current);
    return loadWith({ PWD: current, XDG_STATE_HOME: "/state" });
  });
  t.is(first.root, current);
  t.regex(first.stateDir, /^\/state\/jsfpm\/current-[0-9a-f]{16}$/);
  t.is(second.stateDir, first.stateDir);
  t.not(loadWith({ XDG_STATE_HOME: "/state" }, { root: "/srv/current" }).stateDir, first.stateDir);
});

test("the web root is a folder, and the state lies outside it by any spelling", (t) => {
  const folder = folderWith(t, { "www/page.js": "" });
  symlinkSync("www", join(folder, "link"));
  const check = (root, stateDir) => () => checkSite(loadSettings({ root, stateDir }, folder).settings);
  t.notThrows(check("www", "www-state"));
  t.throws(check("gone", "state"), { message: /web root .*gone does not exist/ });
  t.throws(check("www/page.js", "state"), { message: /is a file/ });
  for (const [root, state] of [
    ["www", "www"],
    ["www", "www/..a/b"],
    ["www", "link/state"],
    ["link", "www/state"],
  ]) {
    t.throws(check(root, state), { message: /is inside the web root/ });
  }
});

test("docs/settings.md is current", (t) => {
  const script = fileURLToPath(new URL("../../scripts/settings-doc.js", import.meta.url));
  t.notThrows(() => execFileSync(process.execPath, [script, "--check"]));
});
