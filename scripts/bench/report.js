// The report is Markdown on standard output; progress goes to standard error.
import { spawnSync } from "node:child_process";
import { availableParallelism, cpus, release, totalmem } from "node:os";
import { CLIENTS } from "./load.js";

export const progress = (text) => console.error(`… ${text}`);
export const whole = (number) => Math.round(number).toLocaleString("en-US");
export const megabytes = (number) => `${number.toFixed(1)} MB`;
export const judged = (target, isMet) => `${target}: ${isMet ? "met" : "**missed**"}`;
export const modeName = (keepAlive) => (keepAlive ? "with keep-alive" : "without keep-alive");
/** Rounded down, so that a near miss does not read as its target. */
export const ratioText = (ratio) => (Math.floor(ratio * 100) / 100).toFixed(2);

export const FIGURE_HEADINGS = ["Requests/s", "Range", "p99 (ms)", "CPU (µs/request)", "PSS (MB)"];

export function figureCells({ rate, lowestRate, highestRate, p99Ms, cpuMicroseconds, pssMb }) {
  const range = `${whole(lowestRate)} to ${whole(highestRate)}`;
  return [whole(rate), range, p99Ms.toFixed(2), whole(cpuMicroseconds), whole(pssMb)];
}

export function printSection(title, note) {
  console.log(`## ${title}\n\n${note}\n`);
}

export function printTable(headings, rows) {
  const widths = headings.map((heading, column) => Math.max(heading.length, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  console.log(`${[headings, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n")}\n`);
}

function versionOf(program) {
  const { stdout, stderr } = spawnSync(program, ["-v"], { encoding: "utf8" });
  return /\d+\.\d+\.\d+/.exec(stdout + stderr)?.[0] ?? "of an unknown version";
}

/** `programs` maps names to paths. */
export function printConditions(programs, { rounds, seconds }) {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  const versions = Object.entries(programs).map(([name, path]) => `${name} ${versionOf(path)}`);
  const variables = Object.keys(process.env).filter((name) => /^JSFPM_(?!CORPUS$)|^NODE_OPTIONS$/.test(name));
  console.log(`- Hardware: ${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory}, Linux ${release()}.`);
  console.log(`- Software: Node ${process.versions.node}, ${versions.join(", ")}.`);
  console.log(`- Load: ${CLIENTS} clients on loopback; medians of ${rounds} alternating rounds of ${seconds} s.`);
  if (variables.length > 0) console.log(`- Not the default settings: the environment has ${variables.join(", ")}.`);
  console.log();
}
