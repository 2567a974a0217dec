// A soak run that passes is worth only as much as its judge.
import test from "ava";
import { lostRows, lostSessionWrites, unexcusedFailures, unexpectedDeaths } from "../../scripts/soak/verdict.js";

const KILLS = [{ pid: 7, sentAt: 100, goneAt: 110 }];
const broken = (id, more) => ({ id, path: "/a.js", start: 90, end: 105, problem: "broke", isBroken: true, ...more });
const blamed = (requests, trace = []) =>
  unexcusedFailures(requests, KILLS, new Map(trace)).map((fault) => Number(fault.split(" ")[1]));

test("a kill excuses one broken request, which was in that worker at the time", (t) => {
  t.deepEqual(blamed([broken(1)]), []);
  t.deepEqual(blamed([broken(1), broken(2)], [[2, 7]]), [1]);
  t.deepEqual(blamed([broken(1)], [[1, 8]]), [1]);
  t.deepEqual(blamed([broken(1, { end: 99 }), broken(2, { start: 111, end: 120 })]), [1, 2]);
  t.deepEqual(blamed([broken(1, { isBroken: false })], [[1, 7]]), [1]);
});

test("a lost write is found, and an unacknowledged one may be stored or not", (t) => {
  const increments = [{ text: "1" }, { text: "2" }, { problem: "broke" }];
  t.deepEqual(
    [1, 2, 3, 4].map((stored) => lostSessionWrites(increments, stored).length),
    [1, 0, 0, 1],
  );
  t.deepEqual(lostSessionWrites([...increments, { text: "2" }], 2), ["A session acknowledged the count 2 twice."]);
  t.regex(lostRows([{ id: 1 }, { id: 2 }, { id: 3, problem: "broke" }], [1]).join(), /^The row of request 2 [^\d]*$/);
});

test("a worker that dies by itself is a fault", (t) => {
  const records = [7, 8].map((pid) => ({ line: `pid ${pid}`, fields: { msg: "worker died: signal SIGKILL", pid } }));
  t.deepEqual(unexpectedDeaths(records, KILLS), ["A worker died by itself: pid 8"]);
});
