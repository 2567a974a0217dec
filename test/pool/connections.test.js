// No connection holds a worker for long, and none is lost.
import test from "ava";
import { times, WAIT_AT_GATE } from "../e2e/pages.js";
import { eventually } from "../support/command.js";
import { begin, connectTo, params, record, requestFor, STDIN, serveFastcgi } from "../support/fastcgi.js";
import { shared } from "../support/requires.js";
import { gateOf, PAGES, statusOf } from "./support.js";

const FILES = {
  ...PAGES,
  "echo.js": `printf(Cgi.post());`,
  "flood.js": `for (;;) printf("x".repeat(60000));`,
  "long.js": `Server.timeout(0.5); printf("x".repeat(5e6));`,
  "finish.js": `printf("early"); Server.finish(); ${WAIT_AT_GATE} printf("late"); Server.fflush(); console.log("went on");`,
};
const impatient = shared((scope) => serveFastcgi(scope, FILES, { "max-workers": 1, "io-timeout": 0.5, timeout: 0 }));

for (const [place, bytes] of Object.entries({
  "a record's header": Buffer.of(1, 1, 0),
  "its params": begin(),
  "its body": Buffer.concat([begin(), params({ SCRIPT_NAME: "/echo.js" }), record(STDIN, "half")]),
})) {
  test.serial(`a client that stalls in ${place} is dropped`, async (t) => {
    const site = await impatient();
    site.command.records.length = 0;
    const peer = await connectTo(t, site);
    peer.send(bytes);
    await peer.closed;
    await site.logged("(io-timeout)");
    t.is(await site.text("/echo.js", { body: "next" }), "next");
  });
}

test.serial("so is one that drips its body, and one that does not read", async (t) => {
  const site = await impatient();
  site.command.records.length = 0;
  const dripping = await connectTo(t, site);
  dripping.send(begin(), params({ SCRIPT_NAME: "/echo.js" }));
  await eventually(() => dripping.send(record(STDIN, "x")) ?? dripping.isClosed);

  const deaf = await connectTo(t, site);
  deaf.socket.pause();
  deaf.send(requestFor("/flood.js"));
  await site.logged("(io-timeout)", 2);
  t.is(await site.text("/echo.js", { body: "next" }), "next");
});

test.serial("time spent waiting for the client is not the page's", async (t) => {
  const site = await serveFastcgi(t, FILES, { status: 0 });
  const peer = await connectTo(t, site);
  peer.socket.pause();
  peer.send(requestFor("/long.js"));
  await eventually(async () => (await statusOf(site)).workers[0].request?.seconds > 2.5);
  peer.socket.resume();
  t.is((await peer.response()).text.length, 5e6);
});

test.serial("after Server.finish, the next request on the connection does not wait for the page", async (t) => {
  const site = await serveFastcgi(t, FILES, { workers: 2, "max-workers": 2 });
  const gate = gateOf(site);
  const peer = await connectTo(t, site);
  await peer.request("/pid.js");
  t.is((await peer.request(`/finish.js?${gate.query}`)).text, "early");
  t.is((await peer.request("/echo.js", { body: "beside" })).text, "beside");
  gate.open();
  await site.logged("went on");
  t.is((await peer.request("/echo.js", { body: "after" })).text, "after");
});

test.serial("kept connections that come and go never get each other's answers, and are all forgotten", async (t) => {
  const site = await serveFastcgi(t, FILES, { workers: 3, "max-workers": 3, status: 0 });
  const visit = async (visitor) => {
    for (let round = 0; round < 20; round++) {
      const peer = await connectTo(t, site);
      for (let count = 0; count < round % 4; count++) {
        const body = `${visitor} ${round} ${count}`;
        t.is((await peer.request("/echo.js", { body })).text, body);
      }
      if (round % 3 === 0) peer.send(requestFor("/pid.js"));
      peer.socket.destroy();
    }
  };
  await Promise.all(times(30, visit));
  await eventually(async () => (await statusOf(site)).keptConnections === 0);
  t.is((await statusOf(site)).totals.workersDied, 0);
});

test.serial("a stop serves the requests that wait, on new and on kept connections", async (t) => {
  const site = await serveFastcgi(t, FILES, { "max-workers": 1 });
  const gate = gateOf(site);
  const [running, kept] = [await connectTo(t, site), await connectTo(t, site)];
  await kept.request("/pid.js");
  running.send(requestFor(`/wait.js?${gate.query}`));
  await running.record();
  const waiting = [kept, await connectTo(t, site)].map((peer) => peer.request("/echo.js", { body: "waited" }));
  const stopped = site.stop();
  await site.logged("stopping");
  gate.open();
  for (const { text } of await Promise.all(waiting)) t.is(text, "waited");
  t.is(await stopped, 0);
});

for (const [source, settings, env] of [
  ["allow", { allow: "127.0.0.2/31" }, {}],
  ["FCGI_WEB_SERVER_ADDRS", {}, { FCGI_WEB_SERVER_ADDRS: "127.0.0.3" }],
]) {
  test.serial(`${source} turns other addresses away, but not the gateway`, async (t) => {
    const site = await serveFastcgi(t, FILES, { listen: "127.0.0.1:0", ...settings }, { env });
    await t.throwsAsync((await connectTo(t, site)).request("/pid.js"), { message: "the connection closed" });
    t.is((await site.logged("refused a connection")).address, "127.0.0.1");
    const allowed = await connectTo(t, site, { localAddress: "127.0.0.3" });
    t.is((await allowed.request("/pid.js")).text, await site.text("/pid.js"));
  });
}
