// Runs ava with these arguments, and ends with one line of counts.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";

const AVA = fileURLToPath(new URL("../node_modules/.bin/ava", import.meta.url));
const FAILURES = "(tests?|hooks?) failed|tests? remained pending|uncaught exceptions?|unhandled rejections?";

const ava = spawn(process.execPath, [AVA, ...(process.stdout.isTTY ? ["--color"] : []), ...process.argv.slice(2)], {
  stdio: ["ignore", "pipe", "inherit"],
});
const chunks = [];
ava.stdout.on("data", (chunk) => chunks.push(chunk)).pipe(process.stdout, { end: false });
const [code] = await once(ava, "close");

const report = stripVTControlCharacters(String(Buffer.concat(chunks)));
const summary = report.trimEnd().split("\n\n").at(-1);
const count = (kinds) =>
  [...summary.matchAll(new RegExp(`^ +(\\d+) (${kinds})`, "gm"))].reduce((sum, [, digits]) => sum + Number(digits), 0);
// After a failure, ava's summary leaves the passes out.
const passed = count("tests? passed") || (report.match(/^ {2}[✔√] /gm)?.length ?? 0);
// A test file that crashed or held no test fails the run without appearing in ava's counts.
const failed = Math.max(count(FAILURES), code === 0 ? 0 : 1);
const skipped = count("tests? skipped|tests? todo");
console.log(`\n${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`);
process.exitCode = failed > 0 ? 1 : 0;
