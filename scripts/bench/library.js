// Writes the app page's ten library files, with the same functions in JavaScript and in PHP.
const MODULES = ["account", "article", "billing", "catalog", "comment", "forum", "media", "order", "report", "search"];
const TOPICS = ["List", "Detail", "Admin", "Archive", "Export", "Feed", "Print", "Mail", "Preview", "Import", "Mobile"];
const FILE_BYTES = 20 * 1024;

// Each kind of function, given its name's prefix, its module's prefix for variables, and a number that varies its body.
const KINDS = [
  (name, _, n) => ({
    note: "Shortens a text to its first words.",
    js: `${name}Excerpt(text, limit = ${30 + n}) {
  const words = text.split(" ");
  if (words.length <= limit) return text;
  return words.slice(0, limit).join(" ") + " ...";`,
    php: `${name}Excerpt(string $text, int $limit = ${30 + n}): string {
  $words = explode(' ', $text);
  if (count($words) <= $limit) return $text;
  return implode(' ', array_slice($words, 0, $limit)) . ' ...';`,
  }),
  (name, vars) => ({
    note: "Writes an amount in cents as money.",
    js: `${name}Price(cents) {
  const sign = cents < 0 ? "-" : "";
  const amount = Math.abs(cents);
  return sign + ${vars}_CURRENCY + Math.floor(amount / 100) + "." + String(amount % 100).padStart(2, "0");`,
    php: `${name}Price(int $cents): string {
  $sign = $cents < 0 ? '-' : '';
  $amount = abs($cents);
  return $sign . ${vars}_CURRENCY . intdiv($amount, 100) . '.' . str_pad((string) ($amount % 100), 2, '0', STR_PAD_LEFT);`,
  }),
  (name) => ({
    note: "The address of a record, with its title in it for readers.",
    js: `${name}Url(id, title) {
  const slug = title.toLowerCase().replace(/[^a-z0-9]+/g, "-");
  return "/${name}/" + id + "/" + slug;`,
    php: `${name}Url(int $id, string $title): string {
  $slug = preg_replace('/[^a-z0-9]+/', '-', strtolower($title));
  return "/${name}/$id/$slug";`,
  }),
  (name, vars, n) => ({
    note: "A coloured label for a record's state.",
    js: `${name}Badge(state) {
  const label = ${vars}_STATES[state] ?? "Unknown";
  return \`<span class="badge tone-${n} \${html.escape(state)}">\${label}</span>\`;`,
    php: `${name}Badge(string $state): string {
  $label = ${vars}_STATES[$state] ?? 'Unknown';
  return '<span class="badge tone-${n} ' . htmlspecialchars($state) . "\\">$label</span>";`,
  }),
  (name, vars, n) => ({
    note: "Links to the pages around the current one.",
    js: `${name}Pager(current, total) {
  const last = Math.min(Math.ceil(total / ${vars}_PAGE_SIZE), current + ${3 + n});
  let links = "";
  for (let page = Math.max(1, current - ${3 + n}); page <= last; page++) {
    links += page === current ? \`<b>\${page}</b>\` : \`<a href="?page=\${page}">\${page}</a>\`;
  }
  return \`<nav class="pager">\${links}</nav>\`;`,
    php: `${name}Pager(int $current, int $total): string {
  $last = min((int) ceil($total / ${vars}_PAGE_SIZE), $current + ${3 + n});
  $links = '';
  for ($page = max(1, $current - ${3 + n}); $page <= $last; $page++) {
    $links .= $page === $current ? "<b>$page</b>" : "<a href=\\"?page=$page\\">$page</a>";
  }
  return "<nav class=\\"pager\\">$links</nav>";`,
  }),
  (name, vars, n) => ({
    note: "Says what is wrong with a record, field by field.",
    js: `${name}Problems(record) {
  const problems = [];
  if (record.title.trim() === "") problems.push("The title is missing.");
  else if (record.title.length > ${80 + n}) problems.push("The title is longer than ${80 + n} characters.");
  if (record.cents < 0) problems.push("The price cannot be negative.");
  if (!(record.state in ${vars}_STATES)) problems.push("Choose a state from the list.");
  return problems;`,
    php: `${name}Problems(array $record): array {
  $problems = [];
  if (trim($record['title']) === '') $problems[] = 'The title is missing.';
  elseif (strlen($record['title']) > ${80 + n}) $problems[] = 'The title is longer than ${80 + n} characters.';
  if ($record['cents'] < 0) $problems[] = 'The price cannot be negative.';
  if (!isset(${vars}_STATES[$record['state']])) $problems[] = 'Choose a state from the list.';
  return $problems;`,
  }),
  (name, _, n) => ({
    note: "Adds up the records that are not drafts, with tax.",
    js: `${name}Total(records) {
  let cents = 0;
  for (const record of records) {
    if (record.state !== "draft") cents += record.cents;
  }
  return cents + Math.floor((cents * ${7 + n}) / 100);`,
    php: `${name}Total(array $records): int {
  $cents = 0;
  foreach ($records as $record) {
    if ($record['state'] !== 'draft') $cents += $record['cents'];
  }
  return $cents + intdiv($cents * ${7 + n}, 100);`,
  }),
  (name) => ({
    note: "A menu of records, with the current one marked.",
    js: `${name}Menu(items, currentId) {
  let list = "";
  for (const item of items) {
    const mark = item.id === currentId ? ' class="current"' : "";
    list += \`<li\${mark}><a href="?category=\${item.id}">\${html.escape(item.name)}</a></li>\`;
  }
  return \`<ul class="${name}">\${list}</ul>\`;`,
    php: `${name}Menu(array $items, int $currentId): string {
  $list = '';
  foreach ($items as $item) {
    $mark = $item['id'] === $currentId ? ' class="current"' : '';
    $list .= "<li$mark><a href=\\"?category={$item['id']}\\">" . htmlspecialchars($item['name']) . '</a></li>';
  }
  return "<ul class=\\"${name}\\">$list</ul>";`,
  }),
];

function sourcesOf(module, number) {
  const vars = module.toUpperCase();
  let js = `var ${vars}_PAGE_SIZE = 20;
var ${vars}_CURRENCY = "EUR ";
var ${vars}_STATES = { draft: "Draft", open: "Open", held: "On hold", closed: "Closed" };
`;
  let php = `<?php
const ${vars}_PAGE_SIZE = 20;
const ${vars}_CURRENCY = 'EUR ';
const ${vars}_STATES = ['draft' => 'Draft', 'open' => 'Open', 'held' => 'On hold', 'closed' => 'Closed'];
`;
  for (let index = 0; js.length < FILE_BYTES; index++) {
    const topic = Math.floor(index / KINDS.length);
    const code = KINDS[index % KINDS.length](module + TOPICS[topic], vars, number + topic);
    js += `\n// ${code.note}\nfunction ${code.js}\n}\n`;
    php += `\n// ${code.note}\nfunction ${code.php}\n}\n`;
  }
  return { js, php };
}

/** The files, by path, in `language`: "js" or "php". */
export function libraryFiles(language) {
  return Object.fromEntries(
    MODULES.map((module, number) => [`_lib/${module}.${language}`, sourcesOf(module, number)[language]]),
  );
}
