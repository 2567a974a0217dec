// The protocol as the real pool speaks it. One worker answers everything, so whatever harmed it would show.
import test from "ava";
import {
  ABORT_REQUEST,
  begin,
  connectTo,
  END_REQUEST,
  PARAMS,
  params,
  record,
  requestFor,
  STDIN,
  serveFastcgi,
  stream,
} from "../support/fastcgi.js";
import { shared } from "../support/requires.js";

const PAGES = {
  "hi.js": `Cgi.header("Content-Type: a/b"); printf("hi");`,
  "count.js": `printf(Server.requests());`,
  "body.js": `printf(Cgi.post());`,
  "env.js": `printf(Server.getenv(Cgi.query("name")).length);`,
  "endless.js": `for (;;) { printf("x"); Server.fflush(); Server.sleep(0.01); }`,
};

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const latin1 = (text) => Buffer.from(text, "latin1");
const HI = { status: 200, text: "hi" };

/** What is sent, and the record that answers it. */
const ANSWERS = {
  "GET_VALUES, for the names that are known": [
    latin1("\x01\x09\0\0\0\x26\0\0\x0d\0FCGI_MAX_REQS\x04\0WHAT\x0f\0FCGI_MPXS_CONNS"),
    latin1("\x01\x0a\0\0\0\x22\0\0\x0d\x01FCGI_MAX_REQS1\x0f\x01FCGI_MPXS_CONNS0"),
  ],
  "an empty GET_VALUES with padding": [hex("01 09 0000 0000 03 00 ffffff"), hex("01 0a 0000 0000 00 00")],
  "a management record of an unknown type": [
    hex("01 63 0000 0002 00 00 abcd"),
    hex("01 0b 0000 0008 00 00 63 00000000000000"),
  ],
  "the authorizer role": [
    hex("01 01 0001 0008 00 00 0002 01 0000000000  01 04 0001 0000 00 00"),
    hex("01 03 0001 0008 00 00 00000000 03 000000"),
  ],
  "an unknown role, under a large id": [
    hex("01 01 fffe 0008 00 00 0101 01 0000000000"),
    hex("01 03 fffe 0008 00 00 00000000 03 000000"),
  ],
  "an abort in the params": [
    hex("01 01 0001 0008 00 00 0001 01 0000000000  01 04 0001 0001 00 00 7f  01 02 0001 0000 00 00"),
    hex("01 03 0001 0008 00 00 00000000 00 000000"),
  ],
  "an abort in the body": [
    Buffer.concat([begin(), params({ SCRIPT_NAME: "/body.js" }), record(STDIN, "half"), record(ABORT_REQUEST)]),
    hex("01 03 0001 0008 00 00 00000000 00 000000"),
  ],
};

/** What is sent, and what the log says of it. */
const FAULTS = {
  HTTP: [latin1("GET /a?secret HTTP/1.1\r\n\r\n"), 'an HTTP request ("GET /a"). Use fastcgi_pass'],
  TLS: [hex("16 03 01 0200 01"), "a TLS handshake"],
  text: [latin1("stats\n"), 'the text "stats\\n"'],
  "another version": [hex("02 01 0001 0000 00 00"), "the bytes 0201000100000000"],
  "a short BEGIN_REQUEST": [hex("01 01 0001 0002 00 00 0001"), "BEGIN_REQUEST record is too short"],
  "a request begun twice": [Buffer.concat([begin(), begin()]), "request 1 was begun twice"],
  "a body before the params end": [Buffer.concat([begin(), record(STDIN)]), "before the params had ended"],
  "a pair that claims 2 GB": [Buffer.concat([begin(), stream(PARAMS, "\x01\xff\xff\xff\xffA")]), "pair is longer"],
  "a pair cut off in its length": [Buffer.concat([begin(), stream(PARAMS, "\x01\x80\0")]), "pair is longer"],
};

for (const [kind, settings] of Object.entries({ Unix: {}, TCP: { listen: "127.0.0.1:0" } })) {
  const pool = shared((scope) => serveFastcgi(scope, PAGES, { "max-workers": 1, ...settings }));
  const scenario = (title, run) =>
    test.serial(`${kind}: ${title}`, async (t) => {
      const site = await pool();
      await run(t, await connectTo(t, site), site);
      t.deepEqual(await (await connectTo(t, site)).request("/hi.js"), HI);
      t.notRegex(site.command.stderr, /worker died/);
    });

  scenario("a response, byte for byte, and then the close that was asked for", async (t, peer) => {
    peer.send(requestFor("/hi.js", { keep: false }));
    t.deepEqual(
      (await peer.record()).bytes,
      latin1("\x01\x06\0\x01\0\x2a\0\0Content-Type: a/b\r\nContent-Length: 2\r\n\r\nhi"),
    );
    t.deepEqual((await peer.record()).bytes, hex("01 06 0001 0000 00 00"));
    t.deepEqual((await peer.record()).bytes, hex("01 03 0001 0008 00 00 00000000 00 000000"));
    await peer.closed;
  });

  for (const [title, [sent, answer]] of Object.entries(ANSWERS)) {
    scenario(`${title} is answered, and the connection stays usable`, async (t, peer) => {
      peer.send(sent);
      t.deepEqual((await peer.record()).bytes, answer);
      t.deepEqual(await peer.request("/hi.js"), HI);
    });
  }

  for (const [title, [sent, message]] of Object.entries(FAULTS)) {
    scenario(`${title} closes the connection, and the log says why`, async (t, peer, site) => {
      site.command.records.length = 0;
      peer.send(sent);
      await peer.closed;
      t.is((await site.logged(message)).level, "warn");
    });
  }

  scenario("a second request id gets CANT_MPX_CONN, and the first goes on", async (t, peer) => {
    peer.send(begin(), begin({ id: 2 }), record(PARAMS, "junk", 2), params({ SCRIPT_NAME: "/body.js" }));
    t.deepEqual((await peer.record()).bytes, hex("01 03 0002 0008 00 00 00000000 01 000000"));
    peer.send(record(STDIN, "theirs", 2), record(99, "unknown"), stream(STDIN, "ours"));
    t.is((await peer.response()).text, "ours");
  });

  scenario("an abort ends a page that is printing", async (t, peer) => {
    peer.send(requestFor("/endless.js"));
    await peer.record();
    peer.send(record(ABORT_REQUEST));
    while ((await peer.record()).type !== END_REQUEST);
    t.deepEqual(await peer.request("/hi.js"), HI);
  });

  scenario("requests sent back to back are answered in turn", async (t, peer) => {
    peer.send(requestFor("/body.js", { body: "1" }), requestFor("/none.js"), requestFor("/body.js", { body: "3" }));
    t.is((await peer.response()).text, "1");
    t.is((await peer.response()).status, 404);
    t.is((await peer.response()).text, "3");
  });

  scenario("params may span records up to their cap, and past it are a 431", async (t, peer) => {
    const withLong = (size) => peer.request("/env.js?name=LONG", { variables: { LONG: "x".repeat(size) } });
    t.is((await withLong(250_000)).text, "250000");
    const { status, text } = await withLong(300_000);
    t.is(status, 431);
    t.regex(text, /256 KB/);
  });

  scenario("a refusal that comes before the body's end closes a kept connection", async (t, peer) => {
    peer.send(begin(), params({ SCRIPT_NAME: "/none.js", CONTENT_LENGTH: "9" }), record(STDIN, "half"));
    t.is((await peer.response()).status, 404);
    await peer.closed;
  });

  scenario("a connection that closes in mid-request runs no page", async (t, peer, site) => {
    peer.socket.end(Buffer.concat([begin(), params({ SCRIPT_NAME: "/body.js" }), record(STDIN, "half")]));
    await site.logged("closed in the middle of the request");
    await t.throwsAsync(peer.response(), { message: "the connection closed" });
  });

  scenario("a connection that says nothing holds no worker", async (t, peer, site) => {
    const before = Number(await site.text("/count.js"));
    t.is((await peer.request("/count.js")).text, String(before + 1));
  });
}
