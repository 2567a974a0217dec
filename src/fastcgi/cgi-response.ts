// Parts a CGI response (RFC 3875, section 6) into its status, headers and body.

const MAX_HEAD_BYTES = 1024 * 1024;

export interface CgiResponse {
  status: number;
  /** `""` when the response gave none. */
  reason: string;
  /** Byte strings, in order, without `Status`. */
  headers: [name: string, value: string][];
  /** Throws, after the last bytes that arrived, if the response was broken off. */
  body: AsyncIterable<Buffer>;
}

export async function readCgiResponse(output: AsyncGenerator<Buffer, void>): Promise<CgiResponse> {
  try {
    for (let text = ""; text.length <= MAX_HEAD_BYTES; ) {
      const next = await output.next();
      if (next.done) throw new Error("the response ended inside its headers");
      text += next.value.toString("latin1");
      const blankLine = /(?:^|\r?\n)\r?\n/.exec(text);
      if (!blankLine) continue;
      const rest = next.value.subarray(next.value.length - text.length + blankLine.index + blankLine[0].length);
      return { ...parseHead(text.slice(0, blankLine.index)), body: prepend(rest, output) };
    }
    throw new Error(`the response has more than ${MAX_HEAD_BYTES} bytes of headers`);
  } catch (error) {
    await output.return();
    throw error;
  }
}

function parseHead(head: string): Omit<CgiResponse, "body"> {
  const headers: CgiResponse["headers"] = [];
  let statusLine: string | undefined;
  for (const line of head === "" ? [] : head.split(/\r?\n/)) {
    const field = /^([^:]+):[ \t]*(.*)$/s.exec(line);
    if (!field) throw new Error(`the response has a line that is no header: ${JSON.stringify(line.slice(0, 80))}`);
    if (field[1].toLowerCase() === "status") statusLine = field[2];
    else headers.push([field[1], field[2]]);
  }
  statusLine ??= headers.some(([name]) => name.toLowerCase() === "location") ? "302" : "200";
  const status = /^(\d{3})(?: +(.*))?$/s.exec(statusLine);
  if (!status) throw new Error(`the response has a bad status: ${JSON.stringify(statusLine.slice(0, 80))}`);
  return { status: Number(status[1]), reason: status[2] ?? "", headers };
}

async function* prepend(first: Buffer, rest: AsyncGenerator<Buffer, void>): AsyncGenerator<Buffer, void> {
  try {
    if (first.length > 0) yield first;
    yield* rest;
  } finally {
    await rest.return();
  }
}
