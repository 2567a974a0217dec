// Ends a page that loops. The main thread is inside the page then, so a small isolate on another thread keeps the time.
// isolated-vm's own timeout stops counting during host calls, and cannot be changed while a page runs.
import { createIsolate, type Isolate, ivm } from "./isolated-vm.js";

const [OFF, FIRED] = [0, -1];
const TICK_MS = 25;
const LONGEST_MS = 2 ** 31 - 1;
const SMALLEST_ISOLATE_MB = 8;

/** Counts in steps of bounded size, so that a change of the system's clock cannot end a page. */
const WATCH = `
  const budget = new Int32Array($0), pause = new Int32Array(new SharedArrayBuffer(4));
  for (let before = Date.now(); ; ) {
    Atomics.wait(pause, 0, 0, budget[0] === ${OFF} ? ${2 * TICK_MS} : ${TICK_MS});
    const now = Date.now(), step = Math.min(Math.max(now - before, 1), ${4 * TICK_MS}), left = Atomics.load(budget, 0);
    before = now;
    if (left === ${OFF}) continue;
    const next = left > step ? left - step : ${FIRED};
    if (Atomics.compareExchange(budget, 0, left, next) === left && next === ${FIRED}) return $1.dispose();
  }`;

export class Watchdog {
  readonly #budget = new Int32Array(new SharedArrayBuffer(4));
  #keeper: Isolate | null = null;
  #hasFired = false;

  constructor(private readonly watched: Isolate) {}

  /** Disposes of the isolate in about that time, and never sooner. */
  set(ms: number): void {
    if (ms < LONGEST_MS) this.#keeper ??= this.#start();
    this.#swap(ms < LONGEST_MS ? Math.min(Math.ceil(ms) + 4 * TICK_MS, LONGEST_MS) : OFF);
  }

  /** Tells whether it had fired. */
  stop(): boolean {
    this.#swap(OFF);
    return this.#hasFired;
  }

  close(): void {
    this.#keeper?.dispose();
  }

  #swap(budget: number): void {
    if (Atomics.exchange(this.#budget, 0, budget) === FIRED) this.#hasFired = true;
  }

  #start(): Isolate {
    const keeper = createIsolate(SMALLEST_ISOLATE_MB, 1);
    const budget = new (ivm().ExternalCopy)(this.#budget.buffer).copyInto({ release: true });
    keeper.createContextSync().evalClosureIgnored(WATCH, [budget, this.watched]);
    return keeper;
  }
}
