/** What Node needs on its command line to host the engine. */
export const ENGINE_FLAGS = [
  // isolated-vm crashes with it.
  "--no-node-snapshot",
  // Under load the young generation would grow to 48 MB.
  "--max-semi-space-size=1",
  // With every core busy, a collection that waits for other threads takes milliseconds.
  "--no-parallel-scavenge",
  // Four compiler threads in each worker would crowd out the requests, and each takes a malloc arena.
  "--v8-pool-size=1",
];
