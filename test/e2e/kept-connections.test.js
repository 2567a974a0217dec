import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { testEachFront } from "../support/fronts.js";
import { serveBehind } from "../support/web-servers.js";
import { times } from "./pages.js";

const KEEPING = { only: ["nginx", "apache"] };
const PAGES = {
  "echo.js": `printf(Cgi.any("n"));`,
  "nap.js": `Server.sleep(0.02); printf("rested");`,
  "spin.js": `printf("spinning\\n"); Server.fflush(); while (!Server.stat(Cgi.query("gate"))); printf("done\\n");`,
  "long.js": `printf(Server.getpid(), " ", "x".repeat(200000)); if (Cgi.any("exit")) Server.exit();`,
  "download.js": `Cgi.header("Content-Type: text/csv"); printf("x".repeat(30e6));`,
  "endless.js": `Server.timeout(0); for (;;) { printf("x".repeat(60000), "\\n"); Server.sleep(0.001); }`,
};

/** Leaves the web server with many idle connections. */
const openConnections = (site) => Promise.all(times(32, () => site.text("/nap.js")));

testEachFront(
  "more kept connections than workers never hang, and none waits for a page that spins",
  async (t, front) => {
    const site = await serveBehind(t, front, PAGES, { workers: 2, "max-workers": 2, timeout: 0 });
    await openConnections(site);
    const gate = join(site.folder, "gate");
    const spinner = await site.stream(`/spin.js?gate=${gate}`);
    t.is(await spinner.line(), "spinning");

    // The page spins until all of these are answered, so none can have waited for it.
    const numbers = times(32, String);
    for (let round = 0; round < 5; round++) {
      t.deepEqual(await Promise.all(numbers.map((n) => site.text("/echo.js", { form: { n } }))), numbers);
    }
    writeFileSync(gate, "");
    t.is(await spinner.line(), "done");
  },
  KEEPING,
);

testEachFront(
  "a worker is started for a kept connection when all are busy",
  async (t, front) => {
    const site = await serveBehind(t, front, PAGES, { workers: 1, "max-workers": 2, timeout: 0 });
    await Promise.all(times(4, () => site.text("/echo.js")));
    const spinner = await site.stream(`/spin.js?gate=${join(site.folder, "never")}`);
    await spinner.line();
    t.is(await site.text("/echo.js?n=1"), "1");
    spinner.close();
  },
  KEEPING,
);

testEachFront(
  "a recycled worker's last response arrives whole, and the next POST is not lost",
  async (t, front) => {
    const site = await serveBehind(t, front, PAGES, { "max-requests": 3 });
    const workers = new Set();
    for (const exit of ["", "", "", "", "1", "", "", "", ""]) {
      const [pid, filler] = (await site.text("/long.js", { form: { exit } })).split(" ");
      t.is(filler.length, 200000);
      workers.add(pid);
    }
    t.true(workers.size >= 3);
  },
  KEEPING,
);

testEachFront("a client that goes away frees its worker", async (t, front) => {
  const site = await serveBehind(t, front, PAGES, { workers: 1, "max-workers": 1 });
  const visitor = await site.stream("/endless.js");
  await visitor.line();
  visitor.close();
  t.is(await site.text("/echo.js?n=1"), "1");
});

testEachFront(
  "a client that is slow to take a download holds no worker",
  async (t, front) => {
    const site = await serveBehind(t, front, PAGES, { workers: 1, "max-workers": 1, "io-timeout": 600 });
    const { incoming } = await site.stream("/download.js");
    t.is(await site.text("/echo.js?n=1"), "1");
    t.is((await buffer(incoming)).length, 30e6);
  },
  { only: ["nginx", "nginx without keep_conn", "lighttpd"] },
);
