import { statSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

function load(name: string): unknown {
  // Node's resolver stops following links if the last file that anyone looked at was a FIFO or a socket.
  statSync("/");
  return require(name);
}

/** Loads a package on first use: every import costs memory in every worker. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let exports: Exports | undefined;
  return () => {
    exports ??= load(name) as Exports;
    return exports;
  };
}
