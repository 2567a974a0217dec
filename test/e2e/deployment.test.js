// Reloading, stopping and switching releases cost no request.
import { chmodSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { eventually } from "../support/command.js";
import { testEachFront } from "../support/fronts.js";
import { folderWith } from "../support/site.js";
import { serveBehind } from "../support/web-servers.js";
import { sha256, times, WAIT_AT_GATE } from "./pages.js";

const PAGES = {
  "echo.js": `printf(Server.getpid(), " ", Cgi.post("n"));`,
  "body.js": `printf(Server.digest("sha256", Cgi.post()));`,
  "wait.js": `printf("started\\n"); Server.fflush(); ${WAIT_AT_GATE} printf("finished\\n");`,
};

testEachFront("reloads lose no POST, under load or during a slow upload", async (t, front) => {
  const site = await serveBehind(t, front, PAGES, { workers: 2, "max-workers": 4 });
  const half = Buffer.alloc(100_000, "u");
  const body = new PassThrough();
  body.write(half);
  const upload = site.text("/body.js", {
    body,
    headers: { "content-length": half.length * 2, "content-type": "text/plain" },
  });

  const agent = new Agent({ keepAlive: true });
  t.teardown(() => agent.destroy());
  const workers = new Set();
  const failures = [];
  let isDone = false;
  const visit = async (visitor) => {
    for (let count = 0; !isDone; count++) {
      const n = `${visitor}.${count}`;
      const { status, text } = await site.request("/echo.js", { form: { n }, agent });
      if (status === 200 && text.endsWith(` ${n}`)) workers.add(text.split(" ")[0]);
      else failures.push(`${status} ${text}`);
    }
  };
  const visitors = Promise.all(times(6, visit));
  for (const [index, signal] of ["SIGHUP", "SIGUSR2"].entries()) {
    const before = workers.size;
    site.command.signal(signal);
    await site.logged(/^reloaded/, index + 1);
    await eventually(() => workers.size > before);
  }
  body.end(half);
  t.is(await upload, sha256(Buffer.concat([half, half])));
  isDone = true;
  await visitors;
  t.deepEqual(failures, []);
});

testEachFront("a stop lets running pages finish, and does not wait for idle connections", async (t, front) => {
  const site = await serveBehind(t, front, PAGES, { workers: 2 });
  const agent = new Agent({ keepAlive: true });
  t.teardown(() => agent.destroy());
  await Promise.all(times(6, () => site.text("/echo.js", { agent })));
  const gate = join(site.folder, "gate");
  const running = await site.stream(`/wait.js?gate=${gate}`, { form: { n: "1" }, agent });
  t.is(await running.line(), "started");

  const stopped = site.stop();
  await site.logged("stopping");
  writeFileSync(gate, "");
  t.is(await running.line(), "finished");
  t.is(await stopped, 0);
});

testEachFront(
  "a switched symlink serves the new release at once, and a running page keeps its own",
  async (t, front) => {
    const release = (name) => ({
      [`${name}/page.js`]: `load("_lib.js");`,
      [`${name}/wait.js`]: `${PAGES["wait.js"]} load("_lib.js");`,
      [`${name}/_lib.js`]: `printf("${name}");`,
    });
    const folder = folderWith(t, { ...release("one"), ...release("two") });
    chmodSync(folder, 0o755);
    const root = join(folder, "current");
    symlinkSync("one", root);
    const site = await serveBehind(t, front, {}, { root, workers: 2 });
    const gate = join(folder, "gate");
    const running = await site.stream(`/wait.js?gate=${gate}`);
    t.is(await running.line(), "started");
    t.is(await site.text("/page.js"), "one");
    symlinkSync("two", join(folder, "next"));
    renameSync(join(folder, "next"), root);
    t.is(await site.text("/page.js"), "two");
    writeFileSync(gate, "");
    t.deepEqual([await running.line(), await running.line()], ["finished", "one"]);
  },
);
