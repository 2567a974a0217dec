import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { eventually } from "./command.js";
import { findProgram } from "./programs.js";
import { freePort } from "./web-servers.js";

/** A redis-server of its own on loopback, which keeps nothing on disk. */
class Redis {
  /** It has characters that a URL must escape. */
  password = "hunter2/p@ss";

  constructor(port) {
    this.port = port;
    this.url = `redis://:${encodeURIComponent(this.password)}@127.0.0.1:${port}`;
  }

  async start() {
    const args = ["--bind", "127.0.0.1", "--port", this.port, "--save", "", "--requirepass", this.password];
    this.child = spawn(findProgram("redis-server"), args, { stdio: ["ignore", "pipe", "inherit"] });
    this.exited = once(this.child, "exit");
    let log = "";
    this.child.stdout.on("data", (chunk) => {
      log += chunk;
    });
    await eventually(
      () => log.includes("Ready to accept"),
      () => `Redis. Its log:\n${log}`,
    );
  }

  stop() {
    this.child.kill("SIGKILL");
    return this.exited;
  }

  async command(...words) {
    const options = { env: { REDISCLI_AUTH: this.password } };
    const { stdout } = await promisify(execFile)(findProgram("redis-cli"), ["-p", this.port, ...words], options);
    return stdout.trim();
  }
}

export async function startRedis(t) {
  const redis = new Redis(await freePort());
  t.teardown(() => redis.stop());
  await redis.start();
  return redis;
}
