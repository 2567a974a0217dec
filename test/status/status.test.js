import { readFileSync } from "node:fs";
import test from "ava";
import { renderMetrics } from "../../dist/src/status/metrics.js";
import { statusReport } from "../../dist/src/status/report.js";
import { eventually, jsfpm } from "../support/command.js";
import { request } from "../support/http.js";
import { folderWith, serve } from "../support/site.js";

const PAGES = {
  "ok.js": "",
  "fail.js": "throw 1",
  "wait.js": 'printf("began\\n"); Server.fflush(); while (!Server.stat("go")) Server.sleep(0.01)',
};

const WORKER = { pid: 2, state: "idle", uptimeSeconds: 9, requests: 6, rssBytes: 1000, request: null };
const COUNTERS = { requests: 6, seconds: 1.5, slow: 0, timeouts: 0, workersStarted: 1, workersDied: 0, reloads: 0 };
const SNAPSHOT = {
  pid: 1,
  state: "running",
  uptimeSeconds: 10,
  minWorkers: 1,
  maxWorkers: 4,
  queued: false,
  keptConnections: 0,
  workers: [WORKER],
  totals: { ...COUNTERS, byStatusClass: [0, 5, 0, 0, 1], byDuration: [3, 0, 2, 0, 0, 0, 0, 0, 1] },
};

test("format 1 of /status", (t) => {
  t.is(
    JSON.stringify(statusReport(SNAPSHOT)),
    '{"format":1,"pid":1,"state":"running","uptimeSeconds":10,"minWorkers":1,"maxWorkers":4,"busyWorkers":0,' +
      '"queued":false,"keptConnections":0,"workers":[{"pid":2,"state":"idle","uptimeSeconds":9,"requests":6,' +
      '"rssBytes":1000,"request":null}],"totals":{"requests":6,"responses":{"1xx":0,"2xx":5,"3xx":0,"4xx":0,"5xx":1},' +
      '"seconds":1.5,"slow":0,"timeouts":0,"workersStarted":1,"workersDied":0,"reloads":0}}',
  );
});

test("metrics are well formed, and the histogram is cumulative", (t) => {
  const lines = renderMetrics(SNAPSHOT).trimEnd().split("\n");
  for (const line of lines) t.regex(line, /^(# (HELP|TYPE) jsfpm_\w+ .+|jsfpm_\w+(\{\w+="[^"]+"\})? [\d.]+)$/);
  const samples = lines.filter((line) => line.startsWith("jsfpm_request_duration_seconds_"));
  t.is(samples.map((line) => line.split(" ")[1]).join(" "), "3 3 5 5 5 5 5 5 6 1.5 6");
  t.is(samples[8], 'jsfpm_request_duration_seconds_bucket{le="+Inf"} 6');
});

test("the manual lists the metrics that there are", (t) => {
  const namesIn = (text, pattern) => [...new Set(text.match(pattern))].sort();
  const manual = readFileSync(new URL("../../docs/operations.md", import.meta.url), "utf8");
  t.deepEqual(namesIn(manual, /jsfpm_\w+/g), namesIn(renderMetrics(SNAPSHOT), /(?<=TYPE )\w+/g));
});

test("everything answers while the only worker is busy, and a visitor's path stays text", async (t) => {
  const site = await serve(t, PAGES, { status: 0, "max-workers": 1 });
  const get = (path, options) => request(site.addresses.status, path, options);
  await site.text("/ok.js");
  await site.request("/fail.js");
  const running = await site.stream("/wait.js/%3Cb%3E%1B?token=secret");
  await running.line();

  t.like(await get("/health"), { status: 200, text: "ok\n" });
  const report = JSON.parse((await get("/status")).text);
  t.like(report, { state: "running", pid: site.command.pid, busyWorkers: 1, totals: { requests: 2 } });
  t.like(report.workers[0], { state: "busy", request: { method: "GET" } });
  t.regex(report.workers[0].request.path, /^\/wait\.js[^?]*$/);

  const metrics = (await get("/metrics")).text.split("\n");
  for (const sample of ['requests_total{status="2xx"}', 'requests_total{status="5xx"}', 'workers{state="busy"}']) {
    t.true(metrics.includes(`jsfpm_${sample} 1`), sample);
  }

  const page = await get("/status", { headers: { accept: "text/html,*/*" } });
  t.is(page.headers["content-type"], "text/html; charset=utf-8");
  t.regex(page.text, /<td>GET \/wait\.js[^<]*<\/td>/);

  const { code, stdout } = await jsfpm(["status", site.addresses.status]);
  t.is(code, 0);
  t.regex(stdout, /^Busy workers +1 of 1 /m);
  t.regex(stdout, new RegExp(`^${report.workers[0].pid} +busy .* GET /wait\\.js`, "m"));
  t.false(stdout.includes("\x1b"));

  const waiting = site.text("/ok.js");
  await eventually(async () => JSON.parse((await get("/status")).text).queued);
  site.write({ go: "" });
  await waiting;
  t.is((await get("/other")).status, 404);
  t.is((await get("/status", { method: "DELETE" })).status, 405);
});

test("jsfpm status finds the address in the settings, and says when there is no pool", async (t) => {
  const site = await serve(t, {}, { status: 0 });
  const cwd = folderWith(t, { "jsfpm.toml": `status = ${new URL(site.addresses.status).port}` });
  t.like(JSON.parse((await jsfpm(["status", "--json"], { cwd })).stdout), { pid: site.command.pid });
  t.regex((await jsfpm(["status", site.url])).stderr, /\(404\) is not the status of a pool/);
  t.regex((await jsfpm(["status"], { cwd: site.folder })).stderr, /no status address is set/);
  await site.stop();
  const { code, stderr } = await jsfpm(["status"], { cwd });
  t.is(code, 1);
  t.regex(stderr, /connection refused/);
});
