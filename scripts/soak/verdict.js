// Judges a soak run. Each function gives the faults that it finds, as sentences.

/**
 * A worker serves one request at a time, so a kill excuses one broken request: the one that the trace shows in that
 * worker, or one that had not reached its page and was under way while the worker died.
 */
export function unexcusedFailures(requests, kills, workerByRequest) {
  const unused = new Set(kills);
  const explains = (kill, { id, start, end }) =>
    start <= kill.goneAt && end >= kill.sentAt && (workerByRequest.get(id) ?? kill.pid) === kill.pid;
  const isExcused = (request) => request.isBroken && unused.delete([...unused].find((kill) => explains(kill, request)));
  // Traced requests claim their kills first, since they have no choice.
  const isTraced = ({ id }) => workerByRequest.has(id);
  return requests
    .filter(({ problem }) => problem)
    .sort((a, b) => isTraced(b) - isTraced(a) || a.end - b.end)
    .filter((request) => !isExcused(request))
    .map(
      ({ id, path, problem }) => `Request ${id} (${path}, worker ${workerByRequest.get(id) ?? "unknown"}) ${problem}.`,
    );
}

/** `increments` are all the requests that added one to a session's counter, which ended at `stored`. */
export function lostSessionWrites(increments, stored) {
  const counts = increments.filter(({ problem }) => !problem).map(({ text }) => Number(text));
  counts.sort((a, b) => a - b);
  // Had a write been lost, a later one would have given its count again.
  const faults = counts
    .filter((count, index) => count === counts[index - 1])
    .map((count) => `A session acknowledged the count ${count} twice.`);
  const highest = counts.at(-1) ?? 0;
  if (!(stored >= highest)) faults.push(`A session holds ${stored}, though ${highest} was acknowledged.`);
  if (stored > increments.length) faults.push(`A session holds ${stored} after ${increments.length} requests.`);
  return faults;
}

export function lostRows(inserts, storedIds) {
  const stored = new Set(storedIds);
  return inserts
    .filter(({ id, problem }) => !problem && !stored.has(id))
    .map(({ id }) => `The row of request ${id} was acknowledged, and is not in the database.`);
}

export function unexpectedDeaths(logRecords, kills) {
  const killed = new Set(kills.map(({ pid }) => pid));
  return logRecords
    .filter(({ fields }) => fields.msg.startsWith("worker died") && !killed.has(fields.pid))
    .map(({ line }) => `A worker died by itself: ${line}`);
}
