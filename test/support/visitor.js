import { CookieJar } from "./http.js";

/** Reads pages and sends their forms as a browser would, keeping cookies. */
export class Visitor {
  jar = new CookieJar();

  constructor(site) {
    this.site = site;
  }

  read(path) {
    return this.site.text(path, { jar: this.jar });
  }

  /** Posts the fields, of which any may be a Blob, and nothing else. */
  async post(path, fields) {
    const form = new FormData();
    for (const [name, value] of Object.entries(fields)) form.append(name, value);
    const encoded = new Response(form);
    const body = Buffer.from(await encoded.arrayBuffer());
    return this.site.request(path, { jar: this.jar, body, headers: Object.fromEntries(encoded.headers) });
  }

  /** Posts the fields with the token from the form at `formPath`. */
  async submit(path, fields = {}, formPath = path) {
    const [, _csrf] = /name="_csrf" value="([^"]+)"/.exec(await this.read(formPath));
    return this.post(path, { _csrf, ...fields });
  }
}
