import test from "ava";
import { eventually } from "../support/command.js";
import { connectTo, serveFastcgi } from "../support/fastcgi.js";
import { serve } from "../support/site.js";
import { hasEnded, PAGES } from "./support.js";

test.serial("max-requests replaces a worker, and its kept connection goes to the next", async (t) => {
  const files = { "count.js": `printf(Server.requests());` };
  const site = await serveFastcgi(t, files, { "max-requests": 2, "max-workers": 1 });
  const peer = await connectTo(t, site);
  for (const count of "12121") t.is((await peer.request("/count.js")).text, count);
  await site.logged("served 2 requests (max-requests)", 2);
  t.notRegex(site.command.stderr, /worker died/);
});

test.serial("max-rss replaces a worker after the request that made it grow", async (t) => {
  const big = `var kept = new Uint8Array(200 << 20).fill(1); printf(Server.getpid());`;
  const site = await serve(t, { ...PAGES, "big.js": big }, { "max-rss": "200MB", "max-workers": 1 });
  const pid = await site.text("/pid.js");
  t.is(await site.text("/big.js"), pid);
  t.is((await site.logged("(max-rss)")).pid, Number(pid));
  t.not(await site.text("/pid.js"), pid);
});

test.serial("Server.exit completes the response, and then the worker is replaced", async (t) => {
  const site = await serve(t, { ...PAGES, "exit.js": `Server.exit(Server.getpid()); printf("never");` });
  const pid = await site.text("/pid.js");
  t.is(await site.text("/exit.js"), pid);
  await eventually(() => hasEnded(pid));
  t.not(await site.text("/pid.js"), pid);
  t.notRegex(site.command.stderr, /worker died/);
});
