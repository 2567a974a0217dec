// The pages of the soak run, and the requests that its clients make.
import { createHash } from "node:crypto";

/** Every page first notes which worker has the request, so that a failure can be laid at that worker's door. */
const traced = (code) => `load("_trace.js");\n${code}`;
export const TRACE_FILE = "data/trace";

export const PAGES = {
  "_trace.js": `
    var trace = new File(Server.datadir() + "/trace");
    trace.open("ca");
    trace.write(Cgi.query("id") + " " + Server.getpid() + "\\n");
    trace.close();`,
  "setup.js": `new SQLite().run("CREATE TABLE writes (id INTEGER)");`,
  "login.js": `Session.set("count", 0);`,
  "stored-count.js": `printf(Session.get("count"));`,
  "stored-rows.js": `Cgi.sendjson(new SQLite().all("SELECT id FROM writes").map((row) => row.id));`,

  "echo.js": traced(`printf(typeof leftOver, " ", Cgi.any("text")); leftOver = 1;`),
  "list.esp": `<% ${traced("")} %><% for (let n = 0; n < 3; n++) { %><li>@@id</li><% } %>`,
  "large.js": traced(`printf((Cgi.query("id") + "\\n").repeat(40000));`),
  "nap.js": traced(`Server.sleep(0.05); printf("rested");`),
  "throw.js": traced(`throw new Error("on purpose");`),
  "upload.js": traced(`
    const file = new File(Cgi.Files[0].tmpfile);
    file.open("r");
    printf(Server.digest("sha256", file.read()));`),
  "insert.js": traced(
    `new SQLite().run("INSERT INTO writes VALUES (?)", [Number(Cgi.query("id"))]); printf("stored");`,
  ),
  // The filler's size varies, so that saves both append to the session's file and rewrite it.
  "count.js": traced(`
    const fillerFor = (count) => String(count).repeat((count % 50) * 200);
    const count = Number(Session.get("count"));
    if (Session.get("filler") !== fillerFor(count)) Server.quit("a session that is half old, half new");
    Session.set("count", count + 1);
    Session.set("filler", fillerFor(count + 1));
    printf(count + 1);`),
};

function upload(id) {
  const content = `${id} `.repeat(20_000);
  return {
    path: "/upload.js",
    options: {
      headers: { "content-type": "multipart/form-data; boundary=edge" },
      body: `--edge\r\nContent-Disposition: form-data; name="f"; filename="f.txt"\r\n\r\n${content}\r\n--edge--\r\n`,
    },
    expected: createHash("sha256").update(content).digest("hex"),
  };
}

const count = (_, visitor) => ({ path: "/count.js", options: { form: {}, jar: visitor.jar }, expected: /^\d+$/ });

/** Each gives a request and the answer to expect. One is picked at random, so repeats are weights. */
export const REQUESTS = [
  count,
  count,
  count,
  count,
  upload,
  () => ({ path: "/echo.js", expected: "undefined " }),
  (id) => ({ path: "/echo.js", options: { form: { text: `ü ${id}` } }, expected: `undefined ü ${id}` }),
  (id) => ({ path: "/list.esp", expected: `<li>${id}</li>`.repeat(3) }),
  (id) => ({ path: "/large.js", expected: `${id}\n`.repeat(40_000) }),
  () => ({ path: "/nap.js", expected: "rested" }),
  () => ({ path: "/throw.js", status: 500, expected: /./ }),
  () => ({ path: "/insert.js", options: { form: {} }, expected: "stored" }),
];
