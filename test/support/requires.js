import { existsSync } from "node:fs";
import test from "ava";
import { findProgram } from "./programs.js";

export { findProgram };

/** The folder of public test data. */
export const CORPUS = process.env.JSFPM_CORPUS;

function isPresent(need) {
  if (need === "corpus") return Boolean(CORPUS) && existsSync(CORPUS);
  return need.startsWith("/") ? existsSync(need) : findProgram(need) !== undefined;
}

/**
 * ava's `test` (and `test.serial`), for tests that need programs, files or `"corpus"`: `testWith("nginx")(title, run)`.
 * When one is missing the test is skipped with the reason in its title, or fails if `CI` is set.
 */
export function testWith(...needs) {
  const missing = needs.filter((need) => !isPresent(need));
  if (missing.length === 0) return test;
  const reason = `needs ${missing.map((need) => (need === "corpus" ? "JSFPM_CORPUS" : need)).join(" and ")}`;
  const unmet = (title) => (process.env.CI ? test : test.skip)(`${title} (${reason})`, (t) => t.fail(reason));
  return Object.assign(unmet, { serial: unmet });
}

/**
 * Lets a file's tests share something costly: `const site = shared((scope) => serve(scope, files))`, then `await site()`.
 * It starts on first use, so a skipped test starts nothing, and is torn down after the file's last test.
 */
export function shared(start) {
  const teardowns = [];
  let started;
  test.after.always(async () => {
    for (const teardown of teardowns.reverse()) await teardown();
  });
  return () => {
    started ??= start({ teardown: (teardown) => teardowns.push(teardown) });
    return started;
  };
}
