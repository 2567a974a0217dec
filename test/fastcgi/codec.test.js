// Our reader against fastcgi-stream's writer, and the other way round.
import { EventEmitter } from "node:events";
import test from "ava";
import fc from "fast-check";
import fastcgi from "fastcgi-stream";
import { encodePairs, Pairs } from "../../dist/src/fastcgi/pairs.js";
import { ProtocolError } from "../../dist/src/fastcgi/records.js";
import { Responder } from "../../dist/src/fastcgi/responder.js";

const { FastCGIStream, records } = fastcgi;
const OPTIONS = { seed: 7, numRuns: 200 };

/** Lengths around the places where an encoding changes. */
const sizeUpTo = (most) => fc.oneof(fc.nat(200), fc.constantFrom(0, 127, 128, 255, 256, most - 1, most), fc.nat(most));
const bytesUpTo = (most) =>
  fc.tuple(sizeUpTo(most), fc.uint8Array({ minLength: 1 })).map(([size, fill]) => Buffer.alloc(size, fill));
const byteString = bytesUpTo(300).map((bytes) => bytes.toString("latin1"));
const pairsOf = (text) => fc.uniqueArray(fc.tuple(text, text), { selector: ([name]) => name });
const cuts = fc.array(
  sizeUpTo(70_000).map((size) => size + 1),
  { minLength: 1 },
);

function cut(bytes, sizes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length) {
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

function written(id, list) {
  const chunks = [];
  const writer = new FastCGIStream(Object.assign(new EventEmitter(), { write: (bytes) => chunks.push(bytes) }));
  for (const record of list) writer.writeRecord(id, record);
  return Buffer.concat(chunks);
}

const raw = (TYPE, content) => ({ TYPE, getSize: () => content.length, write: (target) => content.copy(target) });
const streamOf = (TYPE, pieces) => [...pieces, Buffer.alloc(0)].map((piece) => raw(TYPE, piece));

/** A responder whose connection delivers these packets, and has opened the request in them. */
function responderFor(packets, sent = []) {
  let index = 0;
  const read = (into) => packets[index++]?.copy(into) ?? null;
  const write = (bytes, length) => sent.push(Buffer.from(bytes.subarray(0, length)));
  const responder = new Responder({ read, tryRead: read, write }, 1);
  responder.open();
  return responder;
}

function bodyOf(responder) {
  const pieces = [];
  for (let piece = responder.read(); piece !== null; piece = responder.read()) pieces.push(Buffer.from(piece));
  return Buffer.concat(pieces);
}

const BEGIN = new records.BeginRequest(records.BeginRequest.roles.RESPONDER);
const requestId = fc.integer({ min: 1, max: 0xffff });

test("a request reads the same however it is cut into records and packets", (t) => {
  const body = fc.array(
    bytesUpTo(0xffff).filter(({ length }) => length > 0),
    { maxLength: 4 },
  );
  const property = fc.property(requestId, pairsOf(byteString), body, cuts, cuts, (id, pairs, body, inner, outer) => {
    const params = streamOf(records.Params.TYPE, cut(encodePairs(pairs), inner));
    const bytes = written(id, [BEGIN, ...params, ...streamOf(records.StdIn.TYPE, body)]);
    const responder = responderFor(cut(bytes, outer));
    t.deepEqual(responder.variables.entries(), pairs);
    for (const [name, value] of pairs) t.is(responder.variables.get(name), value);
    t.true(bodyOf(responder).equals(Buffer.concat(body)));
  });
  fc.assert(property, OPTIONS);
});

test("pairs are encoded as fastcgi-stream encodes them", (t) => {
  const ascii = fc.tuple(sizeUpTo(300), fc.string({ minLength: 1 })).map(([size, fill]) => fill.padEnd(size, fill));
  const property = fc.property(pairsOf(ascii), (pairs) => {
    const theirs = written(1, [new records.Params(pairs)]);
    t.deepEqual(encodePairs(pairs), theirs.subarray(8, 8 + theirs.readUInt16BE(4)));
  });
  fc.assert(property, OPTIONS);
});

test("fastcgi-stream reads any response whole, with one empty record at its end", (t) => {
  const parts = fc.array(bytesUpTo(0xffff), { minLength: 1, maxLength: 4 });
  const property = fc.property(requestId, bytesUpTo(140_000), parts, (id, head, parts) => {
    const sent = [];
    const request = written(id, [BEGIN, ...streamOf(records.Params.TYPE, []), ...streamOf(records.StdIn.TYPE, [])]);
    const responder = responderFor([request], sent);
    bodyOf(responder);
    for (const [index, part] of parts.entries()) {
      responder.send(index === 0 ? head.toString("latin1") : "", part, part.length, index === parts.length - 1);
    }
    const feed = new EventEmitter();
    const read = [];
    new FastCGIStream(feed).on("record", (id, record) => read.push({ id, type: record.TYPE, data: record.data }));
    feed.emit("data", Buffer.concat(sent));
    t.like(read.pop(), { id, type: records.EndRequest.TYPE });
    t.like(read.pop(), { id, type: records.StdOut.TYPE, data: "" });
    t.true(read.every(({ data }) => data.length > 0));
    t.true(Buffer.concat(read.map(({ data }) => data)).equals(Buffer.concat([head, ...parts])));
  });
  fc.assert(property, OPTIONS);
});

test("any bytes are pairs or a protocol error", (t) => {
  const property = fc.property(byteString, (text) => {
    try {
      t.true(new Pairs(text).entries().flat().join("").length <= text.length);
    } catch (error) {
      t.true(error instanceof ProtocolError);
    }
  });
  fc.assert(property, OPTIONS);
});

test("a repeated header is joined, and any other name is overridden", (t) => {
  const sent = ["HTTP_COOKIE", "HTTP_ACCEPT", "HTTPS"].flatMap((name) => ["a", "b"].map((value) => [name, value]));
  const pairs = new Pairs(encodePairs(sent).toString("latin1"));
  t.deepEqual(Object.fromEntries(pairs.entries()), { HTTP_COOKIE: "a; b", HTTP_ACCEPT: "a, b", HTTPS: "b" });
  t.is(pairs.get("HTTP_COOKIE"), "a; b");
});
