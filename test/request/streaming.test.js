// When nginx is told not to buffer.
import test from "ava";
import { connectTo, requestFor, serveFastcgi } from "../support/fastcgi.js";
import { shared } from "../support/requires.js";

const LONG = `printf("x".repeat(100000));`;
const CSV = `Cgi.header("Content-Type: text/csv");`;
const CASES = [
  ["a short page", `printf("x");`, []],
  ["a flush", `${CSV} Server.fflush();`, ["no"]],
  ["a smaller buffer", `${CSV} Server.buffer(0); printf("x");`, ["no"]],
  ["long HTML", LONG, ["no"]],
  ["long HTML of a known length", `Cgi.header("Content-Length: 100000"); ${LONG}`, []],
  ["a long download", CSV + LONG, []],
  ["the page's own choice", `Cgi.header("x-accel-buffering: yes"); Server.fflush();`, ["yes"]],
];
const files = Object.fromEntries(CASES.map(([, page], index) => [`${index}.js`, page]));
const pool = shared((scope) => serveFastcgi(scope, files));

for (const [index, [title, , expected]] of CASES.entries()) {
  test.serial(title, async (t) => {
    const peer = await connectTo(t, await pool());
    peer.send(requestFor(`/${index}.js`));
    const head = String((await peer.record()).content);
    t.deepEqual(head.match(/(?<=^X-Accel-Buffering: )\w+/gim) ?? [], expected);
    await peer.response();
  });
}
