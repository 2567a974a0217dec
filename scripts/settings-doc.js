// Rewrites the table in docs/settings.md from the table of settings. With --check, only reports whether it is current.
import { readFileSync, writeFileSync } from "node:fs";
import { describeDefault, nameOf, SETTING_KEYS, SETTINGS } from "../dist/src/settings/table.js";

const PAGE = new URL("../docs/settings.md", import.meta.url);
const TABLE = /(?<=<!-- Written by "npm run docs".*-->\n\n)(\|.*\n)*/;

function row(key) {
  const { type, about, needsRestart, default: initial } = SETTINGS[key];
  const cells = [
    `\`${nameOf(key)}\`${needsRestart ? " †" : ""}`,
    type.placeholder === null ? "on, off" : type.placeholder.replaceAll("|", ", "),
    typeof initial === "string" ? `\`${initial}\`` : describeDefault(key),
    about,
  ];
  return `| ${cells.join(" | ")} |\n`;
}

const page = readFileSync(PAGE, "utf8");
const table = `| Setting | Value | Default | Meaning |\n|---|---|---|---|\n${SETTING_KEYS.map(row).join("")}`;
if (!process.argv.includes("--check")) {
  writeFileSync(
    PAGE,
    page.replace(TABLE, () => table),
  );
} else if (TABLE.exec(page)?.[0] !== table) {
  console.error('docs/settings.md is out of date. Run "npm run docs".');
  process.exitCode = 1;
}
