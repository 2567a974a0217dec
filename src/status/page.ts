import type { PoolSnapshot, WorkerSnapshot } from "../pool/snapshot.js";
import { escapeHtml } from "../request/error-details.js";
import { statusReport } from "./report.js";
import { duration, type Figure, figures, WORKER_COLUMNS, workerCells } from "./summary.js";

const REFRESH_SECONDS = 2;

const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --line: #e1e4ea; --text: #1b2230; --soft: #5c6678;
  --good: #157347; --busy: #a15c00; }
@media (prefers-color-scheme: dark) { :root { --page: #12151b; --card: #1b2029; --line: #2c3340; --text: #e7eaf0;
  --soft: #9aa4b6; --good: #5fd39a; --busy: #f2b457; } }
body { margin: 0 auto; max-width: 62rem; padding: 2rem 1rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 1.5rem; }
p, dt, small, th, a { color: var(--soft); }
header p { margin: .2rem 0 0; }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(10rem, 1fr)); gap: .75rem; margin: 1.5rem 0 .75rem; }
dl div, section { background: var(--card); border: 1px solid var(--line); border-radius: .6rem; }
dl div { padding: .8rem 1rem; }
dd { margin: 0; }
dd b { display: block; font-size: 1.6rem; font-weight: 600; }
section { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .55rem 1rem; text-align: right; white-space: nowrap; }
th { font-weight: 500; }
td { border-top: 1px solid var(--line); }
tr > :nth-child(-n + 2), tr > :last-child { text-align: left; }
td:last-child { width: 100%; min-width: 14rem; white-space: normal; overflow-wrap: anywhere;
  font: 13px ui-monospace, monospace; }
.running, .idle td:nth-child(2) { color: var(--good); }
.stopping, .busy td:nth-child(2), .retiring td:nth-child(2) { color: var(--busy); }
`;

function card({ label, value, detail }: Figure): string {
  return `<div><dt>${label}</dt><dd><b>${value}</b><small>${detail}</small></dd></div>`;
}

function row(worker: WorkerSnapshot): string {
  const cells = workerCells(worker).map((cell) => `<td>${escapeHtml(cell)}</td>`);
  return `<tr class="${worker.state}">${cells.join("")}</tr>`;
}

export function renderStatusPage(snapshot: PoolSnapshot): string {
  const report = statusReport(snapshot);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="refresh" content="${REFRESH_SECONDS}">
<title>jsfpm: ${report.busyWorkers} of ${report.workers.length} busy</title>
<style>${STYLE}</style>
<header>
<h1>jsfpm is <span class="${report.state}">${report.state}</span></h1>
<p>Process ${report.pid} · up ${duration(report.uptimeSeconds)} · kept connections: ${report.keptConnections}</p>
</header>
<dl>${figures(report).map(card).join("\n")}</dl>
<section><table>
<tr>${WORKER_COLUMNS.map((name) => `<th scope="col">${name}</th>`).join("")}</tr>
${report.workers.map(row).join("\n")}
</table></section>
<p>Refreshes every ${REFRESH_SECONDS} seconds. For machines: <a href="health">health</a>, <a href="metrics">metrics</a>.</p>
</html>
`;
}
