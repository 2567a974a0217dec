// Compiles src/ file by file, and bundles sandbox/ into the script that runs inside the isolate.
import { chmodSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";

const project = fileURLToPath(new URL("..", import.meta.url));
const common = { absWorkingDir: project, target: "es2023", logLevel: "warning" };

function sourcesIn(folder) {
  return readdirSync(join(project, folder), { recursive: true })
    .filter((name) => name.endsWith(".ts") && !name.endsWith(".d.ts"))
    .map((name) => join(folder, name));
}

rmSync(join(project, "dist"), { recursive: true, force: true });
await build({ ...common, entryPoints: [...sourcesIn("src"), ...sourcesIn("sandbox")], outdir: "dist", format: "esm" });

// The bundle keeps the standard globals to itself, since a page may use any of their names for its own purposes.
const standardNames = runInNewContext("Object.getOwnPropertyNames(globalThis)").filter(
  (name) => !["eval", "console", "undefined"].includes(name),
);
await build({
  ...common,
  entryPoints: ["sandbox/main.ts"],
  outfile: "dist/isolate.js",
  bundle: true,
  format: "iife",
  globalName: "sandbox",
  banner: { js: `((${standardNames}) => {` },
  footer: { js: `return sandbox.start; })(${standardNames})` },
});
chmodSync(join(project, "dist/src/cli/bin.js"), 0o755);
