// Runs the manual. A block fenced as "js hello.js" is written into a web root that its page of the manual shares,
// and a block fenced as "output /hello.js?a=1" is requested, as one visitor, and must match.
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { checkFile } from "../dist/src/engine/compile.js";
import { isPageName, isPrivatePath } from "../dist/src/text/url-paths.js";
import { CookieJar } from "./support/http.js";
import { folderWith, serve, writeFiles } from "./support/site.js";

const PROJECT = fileURLToPath(new URL("..", import.meta.url));
const FENCE = /^( *)(`{3,})(.*)\n([\s\S]*?)^\1\2$/gm;
const DOCUMENTS = ["README.md", ...readdirSync(join(PROJECT, "docs")).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith(".md") && existsSync(join(PROJECT, name)),
);

/** The fenced blocks that have a name after their language. */
function examplesIn(markdown) {
  return [...markdown.matchAll(FENCE)].flatMap(([, indent, , info, body]) => {
    const [language, name] = info.trim().split(/\s+/);
    return name
      ? [{ isOutput: language === "output", name, text: body.replace(new RegExp(`^${indent}`, "gm"), "") }]
      : [];
  });
}

/** As GitHub makes them. */
function anchorsIn(markdown) {
  return [...markdown.replace(FENCE, "").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function brokenLinks(file, markdown) {
  const prose = markdown.replace(FENCE, "").replace(/`[^`\n]*`/g, "");
  const links = [...prose.matchAll(/\]\(([^)\s]+)|<img [^>]*src="([^"]+)/g)].map(([, link, image]) => link ?? image);
  return links.filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [path, anchor] = link.split("#");
    const target = path ? resolve(dirname(file), path) : file;
    return !existsSync(target) || (anchor !== undefined && !anchorsIn(readFileSync(target, "utf8")).includes(anchor));
  });
}

function assertCompiles(t, root, name) {
  const isModule = isPrivatePath(name) && /^export\b/m.test(readFileSync(join(root, name), "utf8"));
  t.notThrows(() => checkFile(join(root, name), isModule ? "module" : "page", "utf-8"), name);
}

for (const document of DOCUMENTS) {
  const file = join(PROJECT, document);
  const markdown = readFileSync(file, "utf8");
  const examples = examplesIn(markdown);

  test(`${document}: links lead somewhere`, (t) => t.deepEqual(brokenLinks(file, markdown), []));
  if (examples.length === 0) continue;

  test.serial(`${document}: examples work`, async (t) => {
    const files = examples.filter(({ isOutput }) => !isOutput);
    const site = files.length < examples.length ? await serve(t, {}) : null;
    const root = site?.root ?? folderWith(t);
    // An example may use a file that is shown further down. Where a name is shown twice, the later one takes over there.
    writeFiles(root, Object.fromEntries(files.toReversed().map(({ name, text }) => [name, text])));
    symlinkSync(join(PROJECT, "node_modules"), join(root, "node_modules"));
    const jar = new CookieJar();
    for (const { isOutput, name, text } of examples) {
      if (isOutput) {
        const printed = (await site.request(name, { jar })).text;
        t.is(printed.trim(), text.trim(), `${name}\n${site.command.stderr}`);
        continue;
      }
      writeFiles(root, { [name]: text });
      if (isPageName(name) && !name.endsWith(".d.ts")) assertCompiles(t, root, name);
    }
  });
}
