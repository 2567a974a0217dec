import { request } from "../../test/support/http.js";
import { startWebServer } from "../../test/support/web-servers.js";
import { Failure, scope } from "../harness.js";

const upstream = ({ name, socket, keptConnections }, keepAlive) =>
  `upstream ${name} { server "unix:${socket}"; ${keepAlive ? `keepalive ${keptConnections};` : ""} }`;
const location = ({ name, root }) => `location /${name}/ { root "${root}"; fastcgi_pass ${name}; }`;

/** One nginx that treats all these pools alike. Sets the `url` of each. `keepAlive` is between nginx and the pool. */
export async function startNginx(pools, keepAlive) {
  const server = await startWebServer(
    scope,
    "nginx",
    (port) => `
      ${pools.map((pool) => upstream(pool, keepAlive)).join("\n")}
      server {
        listen 127.0.0.1:${port};
        gzip off;
        keepalive_requests 100000000;
        client_max_body_size 0;
        include fastcgi_params;
        fastcgi_param SCRIPT_FILENAME $document_root$fastcgi_script_name;
        fastcgi_keep_conn ${keepAlive ? "on" : "off"};
        fastcgi_next_upstream off;
        fastcgi_buffer_size 64k;
        fastcgi_buffers 8 64k;
        ${pools.map(location).join("\n")}
      }`,
  );
  for (const pool of pools) Object.assign(pool, { url: server.url, nginxLog: server.log });
}

export const pathOf = (pool, page) => `/${pool.name}/${page}`;

export function poolFailure(pool, message) {
  const lastLines = (log) => log.trimEnd().split("\n").slice(-10).join("\n");
  return new Failure(`${message}\nThe pool's log:\n${lastLines(pool.log())}\nnginx's:\n${lastLines(pool.nginxLog())}`);
}

/** The body of a response that must be a 200. */
export async function fetchPage(pool, page, options) {
  const { status, text } = await request(pool.url, pathOf(pool, page), options);
  if (status !== 200) throw poolFailure(pool, `${pathOf(pool, page)} answered ${status}.`);
  return text;
}
