// Reads entries and runs them, all in one request.
import { resolve } from "node:path";
import { createInterface, type Interface } from "node:readline";
import { isatty } from "node:tty";
import type { Settings } from "../settings/settings.js";
import { codeOfEntry } from "./entry.js";
import { HISTORY_LINES, History } from "./history.js";
import { Shell } from "./shell.js";
import { STDIN, STDOUT } from "./streams.js";

const GREETING = "JavaScript with the page API; try Server.datadir(). Ctrl-D leaves.\n";

export class Prompt {
  readonly #name = resolve("[repl]");
  readonly #isInteractive = isatty(STDIN) && isatty(STDOUT);
  readonly #history = this.#isInteractive ? new History() : null;
  readonly #shell: Shell;
  #unfinished: string[] = [];

  constructor(settings: Settings) {
    this.#shell = new Shell(settings, [this.#name], { readsInput: false });
  }

  async converse(): Promise<void> {
    const editor = this.#openEditor();
    this.#ask(editor);
    for await (const line of editor) {
      this.#history?.add(line);
      this.#unfinished.push(line);
      const code = codeOfEntry(this.#unfinished.join("\n"));
      if (code !== null) this.#run(code);
      if (this.#shell.isOver) break;
      this.#ask(editor);
    }
    editor.close();
    if (this.#isInteractive && !this.#shell.isOver) process.stdout.write("\n");
    if (this.#unfinished.length > 0) this.#run(this.#unfinished.join("\n"));
    this.#shell.close();
  }

  #openEditor(): Interface {
    const { stdin: input } = process;
    if (!this.#isInteractive) return createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY });
    process.stdout.write(GREETING);
    const history = this.#history?.lines;
    const editor = createInterface({ input, output: process.stdout, history, historySize: HISTORY_LINES });
    return editor.on("SIGINT", () => {
      this.#unfinished = [];
      for (const name of ["e", "u"]) editor.write(null, { ctrl: true, name });
      process.stdout.write("(Ctrl-D leaves.)\n");
      this.#ask(editor);
    });
  }

  #ask(editor: Interface): void {
    // Lines that were pasted still run after a Ctrl-D has closed the editor.
    if (!this.#isInteractive || !process.stdin.isRaw) return;
    editor.setPrompt(this.#unfinished.length > 0 ? "... " : "> ");
    editor.prompt(editor.line !== "");
  }

  /** Meanwhile the terminal is in its usual mode, where Ctrl-C ends even an endless loop. */
  #run(text: string): void {
    this.#unfinished = [];
    const { isRaw } = process.stdin;
    if (isRaw) process.stdin.setRawMode(false);
    this.#shell.run({ name: this.#name, text, isPrompt: true });
    this.#shell.endLine();
    if (isRaw) process.stdin.setRawMode(true);
  }
}
