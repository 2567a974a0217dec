// What rewritten code calls. `src/engine/rewrite.ts` writes that code.
import type { Outline } from "../calls/page.js";
import { noteThrown } from "../uncaught.js";
import { risks, suspect } from "./built-ins.js";
import { expose } from "./exposure.js";
import { ABSENT, global, type LexicalAccess, type Name, nameFor, names } from "./name.js";
import { beforeAssigning, beforeReading, checkDeclaration, declareLexical, declareVariable } from "./scope.js";

const opened: ScriptHooks[] = [];

function namesFor(keys: string[]): Name[] {
  const list: Name[] = [];
  for (let index = 0; index < keys.length; index++) list[index] = nameFor(keys[index]);
  return list;
}

/** A statement for each name, as one function. With the names in its code it is many times faster than a loop. */
function forEachName(list: Name[], statement: (key: string) => string): (absent: symbol) => void {
  let code = "";
  for (let index = 0; index < list.length; index++) if (!list[index].original) code += statement(list[index].key);
  return code === "" ? () => {} : (new Function("$jsfpm$", code) as (absent: symbol) => void);
}

export class ScriptHooks {
  /** By stretch: whether this request has entered it. */
  readonly seen: Uint8Array;
  readonly global = global;
  readonly expose = expose;
  readonly suspect = suspect;
  readonly thrown = noteThrown;
  readonly #outline: Outline;
  readonly #declared: Name[];
  readonly #lexicals: Name[];
  readonly #stretches: ([reads: Name[], writes: Name[]] | null)[] = [];
  readonly #entered: number[] = [];
  readonly #initializeVariables: (absent: symbol) => void;
  readonly #clearDeclared: (absent: symbol) => void;
  #isOpen = false;

  constructor(outline: Outline) {
    this.#outline = outline;
    this.seen = new Uint8Array(outline.stretches.length);
    for (let index = 0; index < outline.stretches.length; index++) this.#stretches[index] = null;
    this.#lexicals = namesFor(outline.lexicals);
    const declared = namesFor(outline.variables);
    this.#initializeVariables = forEachName(declared, (key) => `if (${key} === $jsfpm$) ${key} = void 0;`);
    for (let index = 0; index < outline.functions.length; index++)
      declared[declared.length] = nameFor(outline.functions[index]);
    this.#declared = declared;
    this.#clearDeclared = forEachName(declared, (key) => `${key} = $jsfpm$;`);
  }

  /** The first thing that a script does. */
  open(access: LexicalAccess): void {
    const { file, reachesBuiltIns } = this.#outline;
    const declared = this.#declared;
    const lexicals = this.#lexicals;
    for (let index = 0; index < declared.length; index++) checkDeclaration(declared[index], file, false);
    for (let index = 0; index < lexicals.length; index++) checkDeclaration(lexicals[index], file, true);
    if (!this.#isOpen) opened[opened.length] = this;
    this.#isOpen = true;
    risks.isReached ||= reachesBuiltIns;
    this.enter(0);
    for (let index = 0; index < declared.length; index++) declareVariable(declared[index], file);
    for (let index = 0; index < lexicals.length; index++) declareLexical(lexicals[index], file, access, index);
    this.#initializeVariables(ABSENT);
  }

  enter(stretch: number): void {
    const keys = this.#outline.stretches[stretch];
    this.#stretches[stretch] ??= [namesFor(keys[0]), namesFor(keys[1])];
    const reads = this.#stretches[stretch][0];
    const writes = this.#stretches[stretch][1];
    for (let index = 0; index < reads.length; index++) beforeReading(reads[index]);
    for (let index = 0; index < writes.length; index++) beforeAssigning(writes[index]);
    this.#entered[this.#entered.length] = stretch;
    this.seen[stretch] = 1;
  }

  /** A declared variable cannot be deleted, though its property here could. */
  isDeclared(key: string): boolean {
    return !!names[key]?.declarer;
  }

  static closeAll(clearsDeclared: boolean): void {
    for (let at = 0; at < opened.length; at++) {
      const script = opened[at];
      const entered = script.#entered;
      for (let index = 0; index < entered.length; index++) script.seen[entered[index]] = 0;
      entered.length = 0;
      script.#isOpen = false;
      if (clearsDeclared) script.#clearDeclared(ABSENT);
    }
    opened.length = 0;
  }
}
