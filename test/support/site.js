import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Command } from "./command.js";
import { open, request } from "./http.js";

/** A temporary folder with these files in it, removed when the test ends. */
export function folderWith(t, files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "jsfpm-")));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** `{ "max-body": "1KB", dev: true }` as command-line flags; `null` leaves one out. */
export function flagsFor(settings) {
  return Object.entries(settings).flatMap(([name, value]) => {
    if (value === null) return [];
    return value === true ? [`--${name}`] : [`--${name}`, String(value)];
  });
}

/** A running `jsfpm serve`. Requests go to `url`: the built-in gateway, until a web server is put in front. */
class Site {
  constructor(folder, settings, options) {
    this.folder = folder;
    this.root = settings.root ?? join(folder, "www");
    this.stateDir = settings["state-dir"] ?? join(folder, "state");
    this.settings = { http: "127.0.0.1:0", workers: 1, "state-dir": this.stateDir, ...settings, root: null };
    this.options = options;
  }

  async start() {
    const args = ["serve", this.root, ...flagsFor(this.settings)];
    this.command = new Command(args, { cwd: this.folder, ...this.options });
    this.addresses = await this.logged("listening");
    if (this.addresses.http) this.url = this.addresses.http;
  }

  stop() {
    return this.command.stop();
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  write(files) {
    writeFiles(this.root, files);
  }

  logged(pattern, count) {
    return this.command.logged(pattern, count);
  }

  request(path, options) {
    return request(this.url, path, options);
  }

  stream(path, options) {
    return open(this.url, path, options);
  }

  /** The body of a response that must be a 200. */
  async text(path, options) {
    const response = await this.request(path, options);
    if (response.status !== 200) {
      throw new Error(`${path} answered ${response.status}: ${response.text}\n${this.command.stderr}`);
    }
    return response.text;
  }

  async json(path, options) {
    return JSON.parse(await this.text(path, options));
  }
}

/** Serves `files` with the real command. `options` go to `spawn`, with `env` added to this process's. */
export async function serve(t, files, settings = {}, options = {}) {
  const site = new Site(folderWith(t), settings, options);
  mkdirSync(site.root, { recursive: true });
  site.write(files);
  t.teardown(() => site.command?.kill());
  await site.start();
  return site;
}
