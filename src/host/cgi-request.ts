import type { CgiRequestCalls } from "../../sandbox/calls/cgi.js";
import { byteStringToText, bytesToText, textToByteString } from "../text/bytes.js";
import { decodeText, responseCharset } from "../text/charset.js";
import { decodeCookieValue, findCookies, parseCookies } from "./cookies.js";
import { bodyType, decodeDeclared, formCharset } from "./declared-text.js";
import { HttpError, type Implementation, type RequestScope } from "./scope.js";
import { checkFieldCount, decodeForm, URLENCODED } from "./urlencoded.js";

function queryOf({ variables }: RequestScope): string {
  return variables.get("QUERY_STRING") ?? "";
}

export const cgiRequestCalls: Implementation<CgiRequestCalls> = {
  cgiQueryText: (request) => byteStringToText(queryOf(request)),

  cgiQueryFields: (request, separators) => decodeForm(queryOf(request), separators, request.settings.charset),

  cgiBodyText({ body, variables, settings }) {
    const charset = responseCharset(variables.get("CONTENT_TYPE") ?? "", settings.charset);
    return charset === null ? bytesToText(body.bytes) : decodeText(body.bytes, charset);
  },

  cgiBodyFields({ body, variables, settings }, separators) {
    if (body.fields !== null) return body.fields.flat();
    if (body.bytes.length === 0) return [];
    const type = bodyType(variables);
    // A body without a type counts as a form, as it does behind Caddy, which labels it so.
    if (type.kind !== URLENCODED && type.kind !== "") return [];
    checkFieldCount(body.bytes, separators, settings);
    return decodeForm(body.bytes.toString("latin1"), separators, formCharset(type, settings.charset));
  },

  cgiJsonText({ body, variables }) {
    const text = decodeDeclared(body.bytes, bodyType(variables).parameters.get("charset") || "utf-8");
    return text.startsWith("\uFEFF") ? text.slice(1) : text;
  },

  cgiRefuseJson(_request, reason) {
    throw new HttpError(400, `The request body is not JSON: ${reason}.`);
  },

  cgiUploads: ({ body }) => body.uploads,

  cgiCookie({ variables }, name, decoded) {
    const [value = ""] = findCookies(variables.get("HTTP_COOKIE"), textToByteString(name));
    return decoded ? decodeCookieValue(value) : byteStringToText(value);
  },

  cgiCookieNames: ({ variables }) => [
    ...new Set(parseCookies(variables.get("HTTP_COOKIE") ?? "").map(([name]) => byteStringToText(name))),
  ],
};
