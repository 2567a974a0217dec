import test from "ava";
import fc from "fast-check";
import { jsonRecord, textRecord } from "../../dist/src/log/format.js";

const TIME = new Date(0);
const SEEDED = { seed: 20, numRuns: 300 };
const awkward = fc.constantFrom("\n", "\r", "\x1b", "\x9b", "\x85", "\u2028", "\u202e", '"', "\\", " ", "=", "a");
const texts = fc.oneof(fc.string({ unit: awkward }), fc.string({ unit: "binary" }));

test("a JSON record", (t) => {
  t.is(
    jsonRecord(TIME, "warn", "slow", { page: "/a.js", size: 1n, error: new Error("no"), level: 3, gone: undefined }),
    '{"time":"1970-01-01T00:00:00.000Z","level":"warn","msg":"slow","page":"/a.js","size":"1","error":"no","_level":3}\n',
  );
});

test("a text record", (t) => {
  t.is(
    textRecord(TIME, "info", "a\nb", { path: "/x status=200", ms: 2, stack: "Error\n    at a.js:1" }),
    '1970-01-01T00:00:00.000Z INFO  a\\nb path="/x status=200" ms=2\n    | Error\n    | at a.js:1\n',
  );
});

test("any text comes back exactly from one line of JSON", (t) => {
  const property = fc.property(texts, texts, (message, path) => {
    const line = jsonRecord(TIME, "info", message, { path });
    t.notRegex(line.slice(0, -1), /[\p{Cc}\u2028\u202e]/u);
    t.like(JSON.parse(line), { msg: message, path });
  });
  fc.assert(property, SEEDED);
});

test("no text starts a record of its own or drives the terminal", (t) => {
  const property = fc.property(texts, texts, texts, texts, (message, name, value, stack) => {
    const [first, ...rest] = textRecord(TIME, "info", message, { [name]: value, stack })
      .slice(0, -1)
      .split("\n");
    t.notRegex(first + rest.join(""), /[\p{Cc}\u2028\u202e]/u);
    t.true(rest.every((line) => line.startsWith("    | ")));
  });
  fc.assert(property, SEEDED);
});
