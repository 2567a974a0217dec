import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { UserError } from "../log/user-error.js";
import { describeError } from "../os/system-error.js";
import { parseTcpAddress, type TcpAddress, urlOf } from "../settings/address.js";
import { httpAddress } from "../settings/special-types.js";
import { STATUS_FORMAT, type StatusReport } from "../status/report.js";
import { duration, figures, WORKER_COLUMNS, workerCells } from "../status/summary.js";
import { type CommandDefinition, parseArgument } from "./command.js";

const PATIENCE_SECONDS = 10;

async function fetchReport(url: string): Promise<StatusReport> {
  const signal = AbortSignal.timeout(PATIENCE_SECONDS * 1000);
  let cause: string;
  try {
    const [response] = (await once(get(url, { signal }), "response")) as [IncomingMessage];
    const body = await text(response);
    const report = body.startsWith("{") ? (JSON.parse(body) as StatusReport) : null;
    if (report?.format === STATUS_FORMAT) return report;
    cause = `the answer (${response.statusCode}) is not the status of a pool`;
  } catch (error) {
    cause = signal.aborted ? `no answer in ${PATIENCE_SECONDS} seconds` : describeError(error);
  }
  throw new UserError(
    `cannot read ${url}: ${cause}.\nCheck that the pool runs, with this address as its status setting.`,
  );
}

function aligned(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  const lines = rows.map((cells) => cells.map((cell, column) => cell.padEnd(widths[column])).join("  "));
  return lines.map((line) => line.trimEnd()).join("\n");
}

function describe(report: StatusReport): string {
  return [
    `jsfpm is ${report.state}: process ${report.pid}, up ${duration(report.uptimeSeconds)}`,
    aligned(figures(report).map(({ label, value, detail }) => [label, value, detail])),
    aligned([WORKER_COLUMNS, ...report.workers.map(workerCells)]),
  ].join("\n\n");
}

export const command: CommandDefinition<{ json?: true }> = {
  arguments: { "[ADDRESS]": "The pool's status server. Default: the status setting." },
  options: { "--json": "Print the JSON of /status" },
  examples: ["jsfpm status", "jsfpm status 127.0.0.1:9100 --json"],
  async run({ args: [given], options, settings }) {
    const address = given === undefined ? settings().status : parseArgument("ADDRESS", httpAddress, given);
    if (address === null) {
      throw new UserError(
        "no status address is set.\n" +
          'Put status = "127.0.0.1:9100" in jsfpm.toml and restart the pool, or name its address: jsfpm status 9100',
      );
    }
    const report = await fetchReport(`${urlOf(parseTcpAddress(address) as TcpAddress)}/status`);
    console.log(options.json ? JSON.stringify(report, null, 2) : describe(report));
  },
};
