import { buffer } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import test from "ava";
import fc from "fast-check";
import { requestFastcgi } from "../../dist/src/fastcgi/client.js";
import { endRequest, fakePool, record, stdout } from "../support/fake-pool.js";

async function ask(path, request = { variables: {} }) {
  const response = await requestFastcgi({ path }, request);
  return { ...response, body: (await buffer(response.body)).toString("latin1") };
}

const answering = (t, ...records) => fakePool(t, (socket) => socket.end(Buffer.concat(records)));

test("variables go out as bytes, and they and the body may span records", async (t) => {
  let received;
  const path = await fakePool(t, (socket, request) => {
    received = request;
    socket.end(Buffer.concat([stdout("\r\n"), endRequest()]));
  });
  const long = "x".repeat(70_000);
  await ask(path, { variables: { A: "\xfc", B: long }, body: [Buffer.alloc(0), Buffer.alloc(200_000, 7)] });
  t.is(received.params.toString("latin1"), `\x01\x01A\xfc\x01\x80\x01\x11\x70B${long}`);
  t.true(received.stdin.equals(Buffer.alloc(200_000, 7)));
});

test("a response reads the same however it is cut into records and packets", async (t) => {
  const output = "Status: 201 Made\r\nA: 1\r\nA: \xfc\r\n\r\nbody\r\n\r\n\xff\0";
  const cut = (whole, cuts) => {
    const ends = [...new Set([...cuts.map((at) => 1 + (at % whole.length)), whole.length])].sort((a, b) => a - b);
    return ends.map((end, index) => whole.slice(ends[index - 1] ?? 0, end));
  };
  let packets;
  const path = await fakePool(t, async (socket) => {
    for (const packet of packets) await nextTurn(socket.write(packet));
  });
  const property = fc.asyncProperty(fc.array(fc.nat()), fc.array(fc.nat()), async (recordCuts, packetCuts) => {
    const records = [record(7, "noise"), ...cut(output, recordCuts).map(stdout), stdout(""), endRequest()];
    packets = cut(Buffer.concat(records), packetCuts);
    const headers = [
      ["A", "1"],
      ["A", "\xfc"],
    ];
    t.deepEqual(await ask(path), { status: 201, reason: "Made", headers, body: "body\r\n\r\n\xff\0" });
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("without a status, Location is a 302 and anything else a 200", async (t) => {
  t.like(await ask(await answering(t, stdout("Location: /a\n\n"), endRequest())), { status: 302 });
  t.like(await ask(await answering(t, stdout("A: b\n\nc"), endRequest())), { status: 200, body: "c" });
});

for (const [title, records, message] of [
  ["a closed connection", [stdout("\r\nhalf")], /closed before/],
  ["an unknown record", [stdout("\r\nhalf"), record(99), endRequest()], /not valid FastCGI/],
  ["an HTTP server", [Buffer.from("HTTP/1.1 400 Bad Request\r\n\r\n")], /not valid FastCGI/],
  ["a refusal", [endRequest(2)], /status 2/],
  ["unfinished headers", [stdout("A: b\r\n"), endRequest()], /inside its headers/],
  ["a line that is no header", [stdout("oops\r\n\r\n"), endRequest()], /no header: "oops"/],
  ["a bad status", [stdout("Status: fine\r\n\r\n"), endRequest()], /bad status/],
]) {
  test(`${title} is an error`, async (t) => {
    await t.throwsAsync(ask(await answering(t, ...records)), { message });
  });
}
