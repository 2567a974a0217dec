/**
 * What Node needs on its command line to host the engine. isolated-vm crashes with Node's start-up snapshot,
 * and sizes its young generation too small for a page that builds a thousand rows.
 */
export const ENGINE_FLAGS = ["--no-node-snapshot", "--min-semi-space-size=4"];
