import { randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import test from "ava";
import fc from "fast-check";
import { Spool } from "../../dist/src/gateway/spool.js";
import { folderWith } from "../support/site.js";

test("bytes come out as they went in, whoever is faster and however small the ring", async (t) => {
  const folder = folderWith(t);
  const turns = fc.array(fc.nat(8), { minLength: 1 });
  const sizes = fc.array(fc.nat(150_000), { maxLength: 25, size: "max" });
  const capacities = fc.constantFrom(30_000, 200_001, Number.POSITIVE_INFINITY);
  async function* paced(chunks, pauses) {
    let index = 0;
    for await (const chunk of chunks) {
      for (let turn = pauses[index++ % pauses.length] ** 2; turn > 0; turn--) await nextTurn();
      yield chunk;
    }
  }
  const property = fc.asyncProperty(sizes, capacities, turns, turns, async (sizes, capacity, writer, reader) => {
    const chunks = sizes.map((size) => randomBytes(size));
    const spool = new Spool(() => folder, capacity);
    const [output] = await Promise.all([buffer(paced(spool, reader)), spool.fill(paced(chunks, writer))]);
    await spool.close();
    return output.equals(Buffer.concat(chunks));
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
  t.deepEqual(readdirSync(folder), []);
});

test("a failure of the source reaches the reader after the bytes before it", async (t) => {
  const spool = new Spool(() => folderWith(t));
  await spool.write(Buffer.from("before"));
  spool.end(new Error("broken"));
  const reader = spool[Symbol.asyncIterator]();
  t.is(String((await reader.next()).value), "before");
  await t.throwsAsync(reader.next(), { message: "broken" });
});

test("closing releases a writer that waits for room", async (t) => {
  const spool = new Spool(() => folderWith(t), 10);
  await spool.write(Buffer.alloc(1 << 20));
  const waiting = t.throwsAsync(spool.write(Buffer.alloc(11)));
  await spool.close();
  await waiting;
});
