// A FastCGI server that answers with whatever bytes a test likes, which the real pool never would.
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { END_REQUEST, PARAMS, record, recordParser, STDIN, STDOUT } from "./fastcgi.js";
import { folderWith } from "./site.js";

export { record };
export const stdout = (content) => record(STDOUT, content);
export const endRequest = (status = 0) => record(END_REQUEST, [0, 0, 0, 0, status, 0, 0, 0]);

/** Calls `answer(socket, { params, stdin })` when a request is in. Gives the path of the socket. */
export async function fakePool(t, answer) {
  const path = join(folderWith(t), "fake.sock");
  const server = createServer((socket) => {
    const streams = { [PARAMS]: [], [STDIN]: [] };
    const parse = recordParser(({ type, content }) => {
      streams[type]?.push(content);
      if (type !== STDIN || content.length > 0) return;
      answer(socket, { params: Buffer.concat(streams[PARAMS]), stdin: Buffer.concat(streams[STDIN]) });
    });
    socket.on("error", () => {}).on("data", parse);
  });
  await once(server.listen(path), "listening");
  t.teardown(() => server.close());
  return path;
}
