import { type Deadline, HttpError } from "../host/scope.js";
import { now } from "../os/clock.js";

/** The time limit of the running page. `onChange` gets the time at which it ends, and what is left until then. */
export class PageDeadline implements Deadline {
  #seconds = 0;
  #end = Number.POSITIVE_INFINITY;

  constructor(private readonly onChange: (end: number, remainingMs: number) => void) {}

  set(seconds: number): void {
    this.#seconds = seconds;
    this.#endIn(seconds > 0 ? seconds * 1000 : Number.POSITIVE_INFINITY);
  }

  remainingMs(): number {
    return Math.max(0, this.#end - now());
  }

  timeoutError(): HttpError {
    return new HttpError(504, `The page ran past its timeout of ${this.#seconds} s`);
  }

  check(): void {
    if (now() >= this.#end) throw this.timeoutError();
  }

  /** Stops the clock for a wait that is not the page's doing. */
  paused(wait: () => void): void {
    const left = this.remainingMs();
    this.#endIn(Number.POSITIVE_INFINITY);
    try {
      wait();
    } finally {
      this.#endIn(left);
    }
  }

  #endIn(ms: number): void {
    this.#end = now() + ms;
    this.onChange(this.#end, ms);
  }
}
