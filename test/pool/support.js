import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WAIT_AT_GATE } from "../e2e/pages.js";
import { request } from "../support/http.js";

export const PAGES = {
  "pid.js": `printf(Server.getpid());`,
  "wait.js": `printf(Server.getpid(), "\\n"); Server.fflush(); ${WAIT_AT_GATE} printf("finished\\n");`,
};

/** Pages that are asked for with `query` wait until `open` is called. */
export function gateOf(site) {
  const path = join(site.folder, "gate");
  return { query: `gate=${path}`, open: () => writeFileSync(path, "") };
}

/** For a site with the `status` setting. */
export async function statusOf(site) {
  return JSON.parse((await request(site.addresses.status, "/status")).text);
}

/** An orphan that nobody has reaped counts as ended. */
export function hasEnded(pid) {
  try {
    return /\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    return true;
  }
}
