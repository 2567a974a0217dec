// A FastCGI server that answers with whatever bytes a test likes, which the real pool never would.
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { folderWith } from "./site.js";

const [END_REQUEST, PARAMS, STDIN, STDOUT] = [3, 4, 5, 6];

export function record(type, content = "") {
  const bytes = Buffer.from(content, "latin1");
  return Buffer.concat([Buffer.from([1, type, 0, 1, bytes.length >> 8, bytes.length & 0xff, 0, 0]), bytes]);
}

export const stdout = (content) => record(STDOUT, content);
export const endRequest = (status = 0) => record(END_REQUEST, [0, 0, 0, 0, status, 0, 0, 0]);

/** Calls `answer(socket, { params, stdin })` when a request is in. Gives the path of the socket. */
export async function fakePool(t, answer) {
  const path = join(folderWith(t), "fake.sock");
  const server = createServer((socket) => {
    const streams = { [PARAMS]: [], [STDIN]: [] };
    let pending = Buffer.alloc(0);
    socket.on("error", () => {});
    socket.on("data", (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= 8 && pending.length >= 8 + pending.readUInt16BE(4) + pending[6]) {
        const [type, length] = [pending[1], pending.readUInt16BE(4)];
        streams[type]?.push(pending.subarray(8, 8 + length));
        pending = pending.subarray(8 + length + pending[6]);
        if (type === STDIN && length === 0) {
          answer(socket, { params: Buffer.concat(streams[PARAMS]), stdin: Buffer.concat(streams[STDIN]) });
        }
      }
    });
  });
  await once(server.listen(path), "listening");
  t.teardown(() => server.close());
  return path;
}
