import { shared, testWith } from "./requires.js";
import { FCGID, FRONTS, servePool, startFcgid, startFront } from "./web-servers.js";

/** Declares the test once for each front, or for `only` some. `run` gets `t` and the front's name. */
export function testEachFront(title, run, { fronts = FRONTS, only = Object.keys(fronts), needs = [] } = {}) {
  for (const front of only) {
    testWith(...fronts[front].needs, ...needs).serial(`${front}: ${title}`, (t) => run(t, front));
  }
}

/**
 * Puts every front before one pool, for the whole file, and has mod_fcgid serve the same files.
 * Gives a function like `testEachFront`, whose `run` gets `t`, the site as seen through the front, and its name.
 */
export function throughEveryFront(files, settings = {}) {
  const pool = shared((scope) => servePool(scope, files, { http: "127.0.0.1:0", ...settings }));
  const viewThrough = (front) =>
    shared(async (scope) => {
      const site = await pool();
      if (front === "gateway") return site;
      if (front === "mod_fcgid") return Object.assign(Object.create(site), await startFcgid(scope, site));
      const server = await startFront(scope, front, site);
      return Object.assign(Object.create(site), { server, url: server.url });
    });
  const fronts = { ...FRONTS, mod_fcgid: { needs: ["apache2", FCGID] } };
  const views = Object.fromEntries(Object.keys(fronts).map((front) => [front, viewThrough(front)]));
  return (title, run, options) =>
    testEachFront(title, async (t, front) => run(t, await views[front](), front), { ...options, fronts });
}
