import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Loads a package on first use: every import costs memory in every worker. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let exports: Exports | undefined;
  return () => {
    exports ??= require(name) as Exports;
    return exports;
  };
}
