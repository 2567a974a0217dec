import type { GlobalDefinition, Globals } from "./api.js";
import { AbortController, AbortSignal } from "./web/abort.js";
import { console } from "./web/console.js";
import { crypto } from "./web/crypto.js";
import { atob, btoa, TextDecoder, TextEncoder } from "./web/encoding.js";
import { fetch } from "./web/fetch.js";
import { Headers } from "./web/headers.js";
import { Response } from "./web/response.js";
import { URLSearchParams } from "./web/search-params.js";
import { clearTimeout, setTimeout } from "./web/timers.js";
import { URL } from "./web/url.js";

const CLASSES = { URL, URLSearchParams, TextEncoder, TextDecoder, Headers, Response, AbortController, AbortSignal };

// Libraries tell these classes apart by their tags, and by their names, which bundling may change.
for (const [name, webClass] of Object.entries(CLASSES)) {
  Object.defineProperty(webClass, "name", { value: name });
  Object.defineProperty(webClass.prototype, Symbol.toStringTag, { value: name, configurable: true });
}

function onUse(value: unknown, ...reveals: object[]): GlobalDefinition {
  return { presence: "on-use", create: () => value, reveals: () => reveals };
}

export const webGlobals: Globals = {
  console: onUse(console),
  crypto: onUse(crypto),
  atob: onUse(atob),
  btoa: onUse(btoa),
  setTimeout: onUse(setTimeout),
  clearTimeout: onUse(clearTimeout),
  TextEncoder: onUse(TextEncoder),
  TextDecoder: onUse(TextDecoder),
  URL: onUse(URL, URLSearchParams),
  URLSearchParams: onUse(URLSearchParams),
  fetch: onUse(fetch, Response, Headers),
  Headers: onUse(Headers),
  Response: onUse(Response, Headers),
  AbortController: onUse(AbortController, AbortSignal),
  AbortSignal: onUse(AbortSignal),
};
