import { realpathSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";

/** The current folder as the shell spells it, so that `cd current` stays on the symlink and not on one release. */
export function currentFolder(): string {
  const { PWD = "" } = process.env;
  try {
    if (isAbsolute(PWD) && realpathSync(PWD) === process.cwd()) return resolve(PWD);
  } catch {
    // PWD is left over from a parent process.
  }
  return process.cwd();
}

/** A path from the command line. `..` leads out of the real folder, as it does for every other program. */
export function resolveFrom(folder: string, path: string): string {
  if (isAbsolute(path)) return resolve(path);
  return resolve(path.split("/").includes("..") ? realpathSync(folder) : folder, path);
}
