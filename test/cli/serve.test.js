import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, chownSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import test from "ava";
import { BIN, eventually, jsfpm } from "../support/command.js";
import { request } from "../support/http.js";
import { folderWith, serve } from "../support/site.js";

const PAGES = {
  "pid.js": "printf(Server.getpid())",
  "wait.js": 'printf("began\\n"); Server.fflush(); while (!Server.stat("go")) Server.sleep(0.01); printf("ended\\n")',
};

async function serveWithFile(t, toml, settings) {
  const file = join(folderWith(t, { "site.toml": toml }), "site.toml");
  const site = await serve(t, PAGES, { config: file, ...settings });
  return Object.assign(site, { configure: (text) => writeFileSync(file, text) });
}

test("a reload applies the file to new workers, keeps the old settings if it is bad, and names what needs a restart", async (t) => {
  const site = await serveWithFile(t, "");
  const post = async () => (await site.request("/pid.js", { form: { a: "x".repeat(2000) } })).status;
  const before = await site.text("/pid.js");
  t.is(await post(), 200);

  site.configure('max-body = "1KB"\nstatus = 0');
  site.command.signal("SIGHUP");
  await site.logged("reloaded");
  t.like(await site.logged("only with a restart"), { level: "warn", settings: ["status"] });
  t.is(await post(), 413);
  const after = await site.text("/pid.js");
  t.not(after, before);

  site.configure('max-bdoy = "1MB"');
  site.command.signal("SIGUSR2");
  t.regex((await site.logged("reload failed")).error, /site\.toml:1.*Did you mean max-body/s);
  t.is(await post(), 413);
  t.is(await site.text("/pid.js"), after);

  site.configure('log-format = "text"');
  site.command.signal("SIGUSR1");
  site.command.signal("SIGUSR2");
  await site.logged(/^\S+ INFO {2}reloaded$/);
  t.is(await post(), 200);
  t.notRegex(site.command.stderr, /debugger/i);
});

for (const signal of ["SIGTERM", "SIGINT", "SIGQUIT"]) {
  test(`${signal} lets a running request finish`, async (t) => {
    const site = await serve(t, PAGES, { status: 0 });
    const running = await site.stream("/wait.js");
    t.is(await running.line(), "began");
    site.command.signal(signal);
    await site.logged("stopping");
    t.like(await request(site.addresses.status, "/health"), { status: 503, text: "stopping\n" });
    site.write({ go: "" });
    t.is(await running.line(), "ended");
    t.is(await site.command.exited, 0);
    t.is(site.command.records.at(-1).fields.msg, "stopped");
  });
}

test("asking again stops without waiting", async (t) => {
  const site = await serve(t, PAGES);
  await (await site.stream("/wait.js")).line();
  await eventually(async () => {
    site.command.signal("SIGINT");
    await delay(100);
    return site.command.exit !== undefined;
  });
  t.is(site.command.exit, 1);
  t.regex(site.command.stderr, /stopped without waiting/);
});

test("the pool outlives the reader of its log", async (t) => {
  const site = await serve(t, PAGES, { "access-log": true });
  site.command.child.stderr.destroy();
  t.is(await site.text("/pid.js"), await site.text("/pid.js"));
  t.is(await site.stop(), 0);
});

test("the default state folder is private, and the same after a restart", async (t) => {
  const home = folderWith(t);
  const count = 'Session.set("n", Number(Session.get("n")) + 1); printf(Session.get("n"))';
  const site = await serve(
    t,
    { "count.js": count },
    { "state-dir": null },
    { env: { HOME: home, XDG_STATE_HOME: "" } },
  );
  const { state } = site.addresses;
  t.true(state.startsWith(join(home, ".local/state/jsfpm/www-")));
  t.is(statSync(state).mode & 0o777, 0o700);
  const { headers } = await site.request("/count.js");
  chmodSync(state, 0o755);
  await site.restart();
  t.is(await site.text("/count.js", { headers: { cookie: headers["set-cookie"][0].split(";")[0] } }), "2");
  t.is(statSync(state).mode & 0o777, 0o700);
});

test("a missing web root, or a state folder that cannot be used, stops the start and creates nothing", async (t) => {
  const cwd = folderWith(t, { "www/index.js": "", file: "" });
  const start = async (root, state) => (await jsfpm(["serve", root, "--http=0", "--state-dir", state], { cwd })).stderr;
  t.regex(await start("gone", "state"), /^jsfpm: the web root \S+\/gone does not exist.\n.+\n$/);
  t.regex(await start("www", "www/state"), /^jsfpm: the state folder \S+ is inside the web root/);
  t.regex(await start("www", "file/state"), /^jsfpm: cannot use the state folder/);
  t.deepEqual(readdirSync(cwd, { recursive: true }).sort(), ["file", "www", "www/index.js"]);
});

test("a settings file in the web root that is not in use gets a warning", async (t) => {
  const site = await serve(t, { "jsfpm.toml": "workers = 2" });
  t.like(await site.logged("not in use"), { file: join(site.root, "jsfpm.toml") });
});

const idOf = (flag, user) => Number(execFileSync("id", [flag, user]));
const canTestUser =
  process.getuid() === 0 &&
  spawnSync(process.execPath, [BIN, "--version"], { uid: idOf("-u", "nobody"), cwd: "/" }).status === 0;

const testAsRoot = canTestUser || process.env.CI ? test : test.skip;

testAsRoot("user gives up root once the sockets are open (needs root)", async (t) => {
  const folder = folderWith(t, { "www/pid.js": PAGES["pid.js"], "www/save.js": 'Session.set("a", "b")' });
  chmodSync(folder, 0o755);
  mkdirSync(join(folder, "run"));
  const [socket, state] = [join(folder, "run/site.sock"), join(folder, "lib/state")];
  const settings = { root: join(folder, "www"), "state-dir": state, listen: socket, "socket-owner": "daemon:bin" };
  const site = await serve(t, {}, { ...settings, user: "nobody" }, { cwd: folder });
  const [uid, gid] = [idOf("-u", "nobody"), idOf("-g", "nobody")];
  for (const pid of [site.command.pid, await site.text("/pid.js")]) {
    const rights = new RegExp(`^Uid:(\\s${uid}){4}\nGid:(\\s${gid}){4}\n.*\nGroups:\\s${gid} ?$`, "m");
    t.regex(readFileSync(`/proc/${pid}/status`, "utf8"), rights);
  }
  t.like(statSync(socket), { uid: idOf("-u", "daemon"), gid: idOf("-g", "bin") });
  t.like(statSync(state), { uid, gid, mode: 0o40700 });
  t.is(await site.text("/save.js"), "");
  site.command.signal("SIGHUP");
  await site.logged("reloaded");
  t.is(await site.stop(), 0);

  const asNobody = await jsfpm(["serve", "www", "--http=0", "--user=daemon"], { cwd: folder, uid, gid });
  t.regex(asNobody.stderr, /^jsfpm: only root can become the user daemon/);
});

testAsRoot("a site that another user made stops the start, with the remedy (needs root)", async (t) => {
  const cwd = folderWith(t, { "site/www/index.js": "", "site/state/data/site.db": "" });
  const start = async () =>
    (await jsfpm(["serve", "site/www", "--http=0", "--state-dir=site/state", "--user=nobody"], { cwd })).stderr;
  chmodSync(cwd, 0o755);
  chmodSync(join(cwd, "site"), 0o700);
  t.true((await start()).includes(`The user nobody cannot enter ${cwd}/site. `));
  chmodSync(join(cwd, "site"), 0o755);
  for (const part of ["state", "state/data", "state/data/site.db"]) {
    const message = await start();
    t.true(message.includes(`${cwd}/site/${part}: permission denied`), message);
    t.true(message.includes("(chown -R nobody:)"), message);
    chownSync(join(cwd, "site", part), idOf("-u", "nobody"), idOf("-g", "nobody"));
  }
});

testAsRoot("a user's systemd unit starts as root only for an address that needs it (needs root)", async (t) => {
  const cwd = folderWith(t);
  chmodSync(cwd, 0o755);
  const unit = async (...flags) =>
    (await jsfpm(["config", "systemd", ...flags], { cwd, uid: idOf("-u", "nobody"), gid: idOf("-g", "nobody") }))
      .stdout;
  t.regex(await unit(), /^User=nobody$/m);
  for (const flag of ["--listen=/run/blog.sock", "--http=0.0.0.0:80"]) {
    const text = await unit(flag);
    t.notRegex(text, /^User=/m);
    t.regex(text, / --user=nobody --socket-owner=nobody:www-data$/m);
  }
});
