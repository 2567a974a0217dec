// Compiles src/ file by file, and bundles sandbox/ into the scripts that run inside the isolate.
import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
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
await build({
  ...common,
  entryPoints: ["sandbox/main.ts", ...sourcesIn("sandbox/parts")].filter((name) => existsSync(join(project, name))),
  outdir: "dist/isolate",
  outbase: "sandbox",
  bundle: true,
  format: "cjs",
  platform: "browser",
});
if (existsSync(join(project, "dist/src/cli/bin.js"))) chmodSync(join(project, "dist/src/cli/bin.js"), 0o755);
