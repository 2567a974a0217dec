// Pages and helpers that several scenarios share.
import { createHash } from "node:crypto";

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Prints the variables that say which page ran. */
export const WHERE = `printf(Server.getenv("SCRIPT_NAME"), "|", Server.getenv("PATH_INFO"));`;

export const COUNT = `var count = Number(Session.get("count")) + 1; Session.set("count", count); printf(count);`;

/** Prints the fields and uploads, with the SHA-256 of each upload. */
export const FORM = `
  var files = Cgi.Files.map(function (upload) {
    var file = new File(upload.tmpfile);
    file.open("r");
    return { ...upload, sha256: Server.digest("sha256", file.read()) };
  });
  Cgi.sendjson({ fields: Object.fromEntries(Cgi.names().map((name) => [name, Cgi.post(name)])), files });`;

/** Blocks until the file named by `?gate=` exists. */
export const WAIT_AT_GATE = `while (!Server.stat(Cgi.query("gate"))) Server.sleep(0.01);`;

/** Request options for a form as a browser sends it. A field that is a `File` is an upload. */
export async function multipart(entries) {
  const form = new FormData();
  for (const [name, value] of entries) form.append(name, value);
  const encoded = new Response(form);
  const headers = { "content-type": encoded.headers.get("content-type") };
  return { headers, body: Buffer.from(await encoded.arrayBuffer()) };
}
