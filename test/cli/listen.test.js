import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import test from "ava";
import { BIN, jsfpm } from "../support/command.js";
import { testWith } from "../support/requires.js";
import { folderWith, serve } from "../support/site.js";

const HELLO = { "hello.js": 'printf("hello")' };
const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === "::1");

async function hello(address) {
  const { stdout, stderr } = await jsfpm(["request", address, "/hello.js"]);
  return stdout + stderr;
}

/** The message of a start that has to fail. */
async function refusal(t, args, files = {}) {
  const cwd = folderWith(t, { "www/index.js": "", ...files });
  const { code, stderr } = await jsfpm(["serve", "www", "--state-dir", "state", ...args], { cwd, timeout: 60_000 });
  t.is(code, 1);
  t.is(stderr.trimEnd().split("\n").length, 2, stderr);
  return stderr;
}

test("a socket gets its mode, outlives a killed pool harmlessly, and goes with a stopped one", async (t) => {
  const site = await serve(t, HELLO, { listen: "site.sock", http: null, "socket-mode": "0606" });
  const socket = join(site.folder, "site.sock");
  t.is(site.addresses.fastcgi, socket);
  t.is(site.addresses.http, undefined);
  t.is(statSync(socket).mode & 0o777, 0o606);
  t.regex(await refusal(t, ["--listen", socket]), /the address is in use/);
  t.is(await hello(socket), "hello");

  await site.command.kill();
  t.true(existsSync(socket));
  await site.start();
  t.is(await hello(socket), "hello");
  t.is(await site.stop(), 0);
  t.false(existsSync(socket));
});

test("FastCGI on a TCP port beside the gateway, and the port is free again at once", async (t) => {
  const site = await serve(t, HELLO, { listen: "localhost:0" });
  t.regex(site.addresses.fastcgi, /^127\.0\.0\.1:[1-9]\d*$/);
  t.is(await hello(site.addresses.fastcgi), "hello");
  t.is(await site.text("/hello.js"), "hello");
  site.settings.listen = site.addresses.fastcgi;
  await site.restart();
  t.is(await hello(site.settings.listen), "hello");
});

(hasIpv6 ? test : test.skip)("FastCGI and HTTP over IPv6", async (t) => {
  const site = await serve(t, HELLO, { listen: "[::1]:0", http: "[::1]:0" });
  t.regex(site.addresses.fastcgi, /^\[::1\]:\d+$/);
  t.is(await hello(site.addresses.fastcgi), "hello");
  t.is(await site.text("/hello.js"), "hello");
});

test("the gateway's socket has no name that others could reach, or that a killed pool would leave", async (t) => {
  const temporary = folderWith(t);
  const site = await serve(t, HELLO, {}, { env: { TMPDIR: temporary } });
  t.is(await site.text("/hello.js"), "hello");
  t.deepEqual(
    readdirSync(temporary).filter((name) => name.includes("gateway")),
    [],
  );
});

test("a port in use stops the start, and names the setting", async (t) => {
  const server = createServer().listen(0, "127.0.0.1");
  t.teardown(() => server.close());
  await once(server, "listening");
  const address = `127.0.0.1:${server.address().port}`;
  for (const name of ["listen", "http", "status"]) {
    t.is(
      await refusal(t, [`--${name}`, address]),
      `jsfpm: cannot listen on ${address}: the address is in use.\n` +
        `Stop the program that listens there, or choose another address with --${name}.\n`,
    );
  }
});

test("a socket path that cannot be used stops the start", async (t) => {
  t.regex(await refusal(t, ["--listen", "gone/a.sock"]), /the folder \S+\/gone does not exist.\nCreate it/);
  t.regex(await refusal(t, ["--listen", `${"a".repeat(120)}.sock`]), /a socket's can have 107/);
  t.regex(await refusal(t, ["--listen", "a.sock", "--socket-owner", "no-such-user"]), /there is no user no-such-user/);
  t.regex(await refusal(t, ["--listen", "a.sock", "--socket-owner", "root:no-such"]), /there is no group no-such/);
});

test("a file in the socket's place is left alone", async (t) => {
  const file = join(folderWith(t, { "notes.txt": "mine" }), "notes.txt");
  t.regex(await refusal(t, ["--listen", file]), /not a socket/);
  t.is(readFileSync(file, "utf8"), "mine");
});

/** Has spawn-fcgi open a socket and run `script`, in which "$@" starts the pool. */
async function inheriting(t, script) {
  const cwd = folderWith(t, { "www/hello.js": HELLO["hello.js"] });
  const socket = join(cwd, "inherited.sock");
  const pool = [process.execPath, BIN, "serve", "www", "--state-dir=state", "--workers=1", "--listen=unused.sock"];
  const child = spawn("spawn-fcgi", ["-n", "-s", socket, "--", "/bin/sh", "-c", script, "sh", ...pool], { cwd });
  t.teardown(() => child.kill("SIGKILL"));
  const [line] = await once(createInterface(child.stderr), "line");
  t.like(JSON.parse(line), { msg: "listening", fastcgi: socket, http: undefined });
  t.is(await hello(socket), "hello");
  child.kill();
  t.deepEqual(await once(child, "exit"), [0, null]);
  t.deepEqual(
    readdirSync(cwd).filter((name) => name.endsWith(".sock")),
    ["inherited.sock"],
  );
}

testWith("spawn-fcgi")("a socket inherited as standard input replaces listen", (t) => inheriting(t, 'exec "$@"'));

testWith("spawn-fcgi")("so does one passed as systemd does", (t) =>
  inheriting(t, 'export LISTEN_PID=$$ LISTEN_FDS=1; exec "$@" 3<&0 </dev/null'),
);
