import { fileURLToPath } from "node:url";
import { serve } from "../support/site.js";

const root = fileURLToPath(new URL("../../examples/www", import.meta.url));
const config = fileURLToPath(new URL("../../examples/jsfpm.toml", import.meta.url));

/** One blue pixel. */
export const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==",
  "base64",
);

export const serveExamples = (t) => serve(t, {}, { root, config });
