import { helper } from "../helper/helper.js";
import type { RedisCommand } from "../helper/jobs.js";
import { type Deadline, HttpError } from "../scope.js";

/** The helper thread notices a silent Redis much sooner; this only bounds a transfer that crawls. */
const LONGEST_COMMAND_MS = 30_000;

/** Blocking Redis commands. Strings in replies are bytes. */
export class RedisConnection {
  readonly #url: string;

  constructor(url: string) {
    this.#url = url;
  }

  /** Saving passes no deadline, since it must also happen after a page has run out of time. */
  send(command: RedisCommand, deadline?: Deadline): unknown {
    const job = helper().start("redis", { url: this.#url, command });
    const end = performance.now() + LONGEST_COMMAND_MS;
    try {
      for (let left = LONGEST_COMMAND_MS; left > 0; left = end - performance.now()) {
        const outcome = helper().waitFor(new Set([job]), Math.min(left, deadline?.remainingMs() ?? left));
        if (outcome?.error !== undefined) throw this.#unavailable(outcome.error);
        if (outcome) return outcome.value;
        deadline?.check();
      }
      throw this.#unavailable(`no answer in ${LONGEST_COMMAND_MS / 1000} seconds`);
    } finally {
      helper().cancel(job);
    }
  }

  /** Sends a command whose outcome does not matter. */
  post(command: RedisCommand): void {
    helper().cancel(helper().start("redis", { url: this.#url, command }));
  }

  /** Sends a command again and again, until the function that this gives is called. */
  repeat(command: RedisCommand, everyMs: number): () => void {
    const job = helper().start("redisRepeat", { url: this.#url, command, everyMs });
    return () => helper().cancel(job);
  }

  /** Names only the host, since the URL may hold a password. */
  #unavailable(reason: string): HttpError {
    return new HttpError(503, `Redis at ${new URL(this.#url).host} is unavailable: ${reason}`);
  }
}
