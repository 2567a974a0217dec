// The gateway before a pool that misbehaves.
import { join } from "node:path";
import test from "ava";
import { startGateway } from "../../dist/src/gateway/gateway.js";
import { setLogSink } from "../../dist/src/log/log.js";
import { loadSettings } from "../../dist/src/settings/load.js";
import { endRequest, fakePool, record, stdout } from "../support/fake-pool.js";
import { open, request } from "../support/http.js";
import { folderWith } from "../support/site.js";

setLogSink(() => {});

async function gatewayTo(t, fastcgiPath) {
  const { settings } = loadSettings({ stateDir: folderWith(t) }, folderWith(t));
  const gateway = await startGateway({ settings: () => settings, host: "127.0.0.1", port: 0, fastcgiPath });
  t.teardown(() => gateway.close());
  return `http://127.0.0.1:${gateway.port}`;
}

const gatewayBefore = async (t, ...records) =>
  gatewayTo(t, await fakePool(t, (socket) => socket.end(Buffer.concat(records))));

test("no pool, no answer or half the headers is a 502", async (t) => {
  const urls = [
    await gatewayTo(t, join(folderWith(t), "none.sock")),
    await gatewayBefore(t),
    await gatewayBefore(t, stdout("Set-Cookie: a=1\r\n")),
    await gatewayBefore(t, stdout("Status: 100\r\n\r\n"), endRequest()),
  ];
  for (const url of urls) t.like(await request(url, "/a.js"), { status: 502, text: "502 Bad Gateway\n" });
});

for (const [title, records] of [
  ["without END_REQUEST", [stdout("\r\nhalf")]],
  ["with an invalid record", [stdout("\r\nhalf"), record(99), endRequest()]],
  ["short of its Content-Length", [stdout("Content-Length: 5\r\n\r\nhalf"), endRequest()]],
]) {
  test(`a response that ends ${title} is delivered, then broken off`, async (t) => {
    const { status, incoming } = await open(await gatewayBefore(t, ...records), "/a.js");
    let text = "";
    const read = async () => {
      for await (const chunk of incoming) text += chunk;
    };
    await t.throwsAsync(read, { code: "ECONNRESET" });
    t.deepEqual([status, text], [200, "half"]);
  });
}

test("a body is cut at its Content-Length, and framing headers are the gateway's own", async (t) => {
  const head = "Content-Length: 2\r\nTransfer-Encoding: chunked\r\nX-Accel-Buffering: no\r\n\r\n";
  const { text, headers } = await request(await gatewayBefore(t, stdout(`${head}abcd`), endRequest()), "/a.js");
  t.is(text, "ab");
  t.deepEqual(Object.keys(headers).sort(), ["connection", "content-length", "date"]);
});

test("header bytes are passed on as they are", async (t) => {
  const value = Buffer.from('attachment; filename="grüße.txt"').toString("latin1");
  const url = await gatewayBefore(
    t,
    stdout(`Content-Length: 1\r\nContent-Disposition: ${value}\r\n\r\nx`),
    endRequest(),
  );
  t.is((await request(url, "/a.js")).headers["content-disposition"], value);
});
