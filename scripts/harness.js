// What the benchmark and the soak run share: their options, and ending all that they start, however they end.
import { constants } from "node:os";
import { InvalidArgumentError } from "commander";
import { findProgram } from "../test/support/programs.js";

const teardowns = [];
let unwinding = Promise.resolve();
let isEnding = false;

/** Stands in for ava's `t` in the functions of test/support. */
export const scope = { teardown: (teardown) => teardowns.push(teardown) };

async function tearDownTo(depth) {
  while (teardowns.length > depth) {
    try {
      await teardowns.pop()();
    } catch (error) {
      console.error(`Could not clean up: ${error.message}`);
    }
  }
}

function unwind(depth) {
  unwinding = unwinding.then(() => tearDownTo(depth));
  return unwinding;
}

/** Runs `work`, then ends what it started. */
export async function withCleanUp(work) {
  const depth = teardowns.length;
  try {
    return await work();
  } finally {
    await unwind(depth);
  }
}

/** A failure that its message explains, so that a stack would be noise. */
export class Failure extends Error {}

async function end(code, error) {
  // Work that was interrupted fails as its servers go, which is no news.
  if (isEnding) return;
  isEnding = true;
  if (error) console.error(error instanceof Failure ? error.message : error);
  do await unwind(0);
  while (teardowns.length > 0);
  process.exit(code);
}

/** Runs a script's `main`, cleans up and exits. */
export function runScript(main) {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => end(128 + constants.signals[signal]));
  process.on("uncaughtException", (error) => end(1, error));
  main().then(
    () => end(0),
    (error) => end(1, error),
  );
}

/** The path of the first of these programs that is installed. */
export function requireProgram(names, packages) {
  const path = names.map(findProgram).find(Boolean);
  if (path) return path;
  throw new Failure(`${names[0]} is not installed. On Debian: apt-get install ${packages}`);
}

/** Parses an option's value. */
export function wholeNumber(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}
