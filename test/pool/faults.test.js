// One bad page costs one request.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import test from "ava";
import { eventually } from "../support/command.js";
import { connectTo, requestFor, serveFastcgi } from "../support/fastcgi.js";
import { folderWith, serve } from "../support/site.js";
import { gateOf, hasEnded, PAGES } from "./support.js";

const ONE_WORKER = { "max-workers": 1 };

test.serial("a killed worker is logged with its page and replaced, and its children die", async (t) => {
  const parent = `
    var child = new Pipe(["sh", "-c", "echo $$; exec sleep 100"]);
    child.open();
    printf(Server.getpid(), "\\n", child.readline(), "\\n"); Server.fflush(); Server.sleep(100);`;
  const site = await serve(t, { ...PAGES, "parent.js": parent }, ONE_WORKER);
  const running = await site.stream("/parent.js");
  const [pid, child] = [Number(await running.line()), await running.line()];
  const waiting = site.text("/pid.js");
  process.kill(pid, "SIGKILL");
  t.like(await site.logged("worker died: signal SIGKILL"), { pid, page: join(site.root, "parent.js") });
  t.not(Number(await waiting), pid);
  await eventually(() => hasEnded(child));
});

test.serial("a killed worker costs the connection in its hand, and no other that it has served", async (t) => {
  const site = await serveFastcgi(t, PAGES, ONE_WORKER);
  const [busy, idle] = [await connectTo(t, site), await connectTo(t, site)];
  let pid;
  for (const peer of [busy, idle, busy, idle]) pid = (await peer.request("/pid.js")).text;
  busy.send(requestFor(`/wait.js?${gateOf(site).query}`));
  await busy.record();
  process.kill(Number(pid), "SIGKILL");
  await busy.closed;
  t.not((await idle.request("/pid.js")).text, pid);
});

test.serial("a worker killed in the middle of a log line leaves only whole lines", async (t) => {
  const noisy = `for (;;) console.log(Server.getpid() + " " + "x".repeat(500000) + " end");`;
  const site = await serve(t, { ...PAGES, "noisy.js": noisy }, ONE_WORKER);
  const response = site.request("/noisy.js");
  process.kill(Number.parseInt((await site.logged(" xxx")).msg, 10), "SIGKILL");
  t.is((await response).status, 502);
  await site.logged("worker died");
  const lines = site.command.records.filter(({ line }) => line.includes("xxx"));
  t.true(lines.every(({ fields }) => fields.msg.length === lines[0].fields.msg.length));
  await site.text("/pid.js");
});

for (const [title, page] of Object.entries({
  "a loop": `for (;;);`,
  "a loop that catches everything": `for (;;) try { for (;;) Server.time(); } catch (error) {}`,
  "an endless chain of promises": `(function again() { Promise.resolve().then(again); })();`,
  "a regular expression": `/^(a+)+$/.test("a".repeat(60) + "b");`,
})) {
  test.serial(`${title} is a 504 after the timeout, and the worker lives on`, async (t) => {
    const site = await serve(t, { ...PAGES, "bad.js": page }, { ...ONE_WORKER, timeout: 0.5 });
    const pid = await site.text("/pid.js");
    t.is((await site.request("/bad.js")).status, 504);
    t.is((await site.logged("past its timeout of 0.5 s")).page, join(site.root, "bad.js"));
    t.is(await site.text("/pid.js"), pid);
  });
}

test.serial("a page past memory-limit is a 500 that names the setting", async (t) => {
  const greedy = `for (var all = []; ; ) all.push(Array(10000).fill(1.5));`;
  const site = await serve(t, { ...PAGES, "greedy.js": greedy }, { ...ONE_WORKER, "memory-limit": "32MB" });
  const pid = await site.text("/pid.js");
  t.is((await site.request("/greedy.js")).status, 500);
  t.is((await site.logged("memory-limit is 32 MB")).page, join(site.root, "greedy.js"));
  t.is(await site.text("/pid.js"), pid);
});

// No heap check or timeout interrupts these calls.
for (const [title, code, timeout, cause] of [
  ["aborts its process", "'a'.repeat(2 ** 27 + 8).split('')", 0, "signal SIG"],
  [
    "is stuck inside V8",
    "[].includes.call({ length: 2 ** 53 - 1 }, 1)",
    0.1,
    "killed, since its page ran past the timeout",
  ],
]) {
  test.serial(`a page that ${title} is a 502, and the log names it`, async (t) => {
    const site = await serve(t, { ...PAGES, "huge.js": code }, { ...ONE_WORKER, timeout });
    t.is((await site.request("/huge.js")).status, 502);
    t.is((await site.logged(`worker died: ${cause}`)).page, join(site.root, "huge.js"));
    await site.text("/pid.js");
  });
}

test.serial("a Map that outgrows memory-limit costs one request, whether or not V8 ends the worker", async (t) => {
  const page = "for (const map = new Map(); ; ) map.set(map.size, 0)";
  const site = await serve(t, { ...PAGES, "map.js": page }, { ...ONE_WORKER, "memory-limit": "32MB" });
  const { status } = await site.request("/map.js");
  const record = await site.logged("memory-limit");
  t.is(record.page, join(site.root, "map.js"));
  t.is(status, record.msg.startsWith("worker died") ? 502 : 500);
  await site.text("/pid.js");
});

test.serial(
  "workers that cannot boot are tried ever less often, and a waiting request is served at last",
  async (t) => {
    const folder = folderWith(t, {
      "hook.cjs": `if (require("node:fs").existsSync(__dirname + "/broken")) throw new Error("no boot today");`,
    });
    const site = await serve(t, PAGES, ONE_WORKER, { env: { NODE_OPTIONS: `--require ${join(folder, "hook.cjs")}` } });
    const pid = await site.text("/pid.js");
    writeFileSync(join(folder, "broken"), "");
    site.command.signal("SIGHUP");
    await site.logged(/reload failed.*no boot today/);
    t.is(await site.text("/pid.js"), pid);

    process.kill(Number(pid), "SIGKILL");
    for (const seconds of [0.1, 0.2, 0.4]) t.regex((await site.logged(`again in ${seconds} s`)).stack, /no boot today/);
    const waiting = site.text("/pid.js");
    rmSync(join(folder, "broken"));
    t.not(await waiting, pid);
  },
);

test.serial("no worker outlives a killed supervisor, idle or spinning", async (t) => {
  const spin = `printf(Server.getpid(), "\\n"); Server.fflush(); for (;;);`;
  const site = await serve(t, { ...PAGES, "spin.js": spin }, { workers: 2, timeout: 0 });
  const running = await site.stream("/spin.js");
  const pids = [await running.line(), await site.text("/pid.js")];
  t.not(pids[0], pids[1]);
  await site.command.kill();
  await eventually(() => pids.every(hasEnded));
});

test.serial("a TERM for the worker itself lets its page finish", async (t) => {
  const site = await serve(t, PAGES, ONE_WORKER);
  const gate = gateOf(site);
  const pid = await site.text("/pid.js");
  const { incoming } = await site.stream(`/wait.js?${gate.query}`);
  process.kill(Number(pid), "SIGTERM");
  gate.open();
  t.is(String(await buffer(incoming)), `${pid}\nfinished\n`);
  await eventually(() => hasEnded(pid));
  t.not(await site.text("/pid.js"), pid);
  t.notRegex(site.command.stderr, /worker died/);
});
