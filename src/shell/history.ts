// The lines typed at the prompt, kept between runs.
import { mkdirSync, openSync, readFileSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeToStderr } from "../log/stderr.js";
import { describeError } from "../os/system-error.js";
import { userStateFolder } from "../settings/default-state-dir.js";

export const HISTORY_LINES = 1000;

export class History {
  /** Newest first. */
  readonly lines: string[] = [];
  readonly #file = join(userStateFolder(), "jsfpm", "repl-history");
  #fd: number | null = null;

  constructor() {
    try {
      mkdirSync(dirname(this.#file), { recursive: true });
      this.#fd = openSync(this.#file, "a+", 0o600);
      this.lines = readFileSync(this.#fd, "utf8").split("\n").filter(Boolean).slice(-HISTORY_LINES).reverse();
    } catch (error) {
      this.#giveUp(error);
    }
  }

  /** At once and at the end, so that neither a kill nor a second prompt loses a line. */
  add(line: string): void {
    try {
      if (this.#fd !== null && line.trim() !== "") writeSync(this.#fd, `${line}\n`);
    } catch (error) {
      this.#giveUp(error);
    }
  }

  #giveUp(error: unknown): void {
    this.#fd = null;
    writeToStderr(`jsfpm: cannot keep the history in ${this.#file}: ${describeError(error)}.\n`);
  }
}
