import type { Failure } from "../engine/failure.js";
import type { Variables } from "../host/scope.js";
import type { Settings } from "../settings/settings.js";
import { describeFailure, escapeHtml } from "./error-details.js";
import { reasonPhrase } from "./status.js";

const PLAIN_STYLE = `
:root { color-scheme: light dark }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }`;

const DEV_STYLE = `${PLAIN_STYLE}
:root { --alarm: #b3261e; --quiet: #62666d; --panel: #8881; --rule: #8884 }
@media (prefers-color-scheme: dark) { :root { --alarm: #ff9088; --quiet: #a5aab3 } }
h1 { font-size: 1.4rem; line-height: 1.3; margin: .25rem 0 1rem; white-space: pre-wrap }
h2 { font-size: 1.05rem; margin: 2rem 0 .5rem }
code, pre, table { font: .85rem/1.6 ui-monospace, Menlo, Consolas, monospace }
.status { color: var(--alarm); font-weight: 600; margin: 0 }
.hint { border-left: 3px solid #d99a00; background: #d99a0018; padding: .6rem .9rem }
.name, footer, th { color: var(--quiet) }
details { border-top: 1px solid var(--rule) }
summary { cursor: pointer; padding: .55rem 0 }
pre { background: var(--panel); border-radius: 6px; margin: 0 0 .8rem; padding: .6rem 0; tab-size: 2; white-space: pre-wrap }
pre > * { display: block; padding: 0 .8rem 0 7ch; color: inherit }
pre > ::before { content: attr(data-line); float: left; width: 5ch; margin-left: -7ch; text-align: right; color: var(--quiet) }
pre > mark { background: #e5484d30; box-shadow: inset 3px 0 var(--alarm) }
table { border-collapse: collapse; width: 100% }
tr { border-top: 1px solid var(--rule) }
th, td { padding: .3rem 0; text-align: left; vertical-align: top; font-weight: normal }
th { width: 30ch; padding-right: 1rem }
footer { font-size: .85rem; margin-top: 2rem }
@media (max-width: 40rem) { body { margin-top: 1rem } th, td { display: block; width: auto } th { padding-bottom: 0 } td { padding-top: 0 } }`;

/** The HTML of an error response. Without `dev`, a visitor learns the cause only of a fault in the request itself. */
export function renderFailure(failure: Failure, variables: Variables, settings: Settings): string {
  const title = escapeHtml(`${failure.status} ${reasonPhrase(failure.status)}`);
  if (settings.dev) {
    const details = describeFailure(failure, variables, settings);
    return htmlDocument(title, DEV_STYLE, `<p class="status">${title}</p>\n${details}`);
  }
  const cause = failure.status < 500 ? `\n<p>${escapeHtml(failure.message)}</p>` : "";
  return htmlDocument(title, PLAIN_STYLE, `<h1>${title}</h1>${cause}`);
}

function htmlDocument(title: string, style: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${style}
</style>
${body}
</html>
`;
}
