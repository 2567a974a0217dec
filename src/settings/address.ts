import { isIPv4, isIPv6 } from "node:net";

/** Both forms are also options of `net.connect`. */
export type Address = TcpAddress | { path: string };

export interface TcpAddress {
  host: string;
  port: number;
}

const LOOPBACK = "127.0.0.1";
const HIGHEST_PORT = 65535;
const HOST_AND_PORT = /^(?:(?:\[(?<v6>[^\]]+)\]|(?<name>[\w.-]+)):)?(?<port>\d{1,5})$/;

/** Reads `HOST:PORT`, `[IPV6]:PORT`, or a port alone, which is on loopback. */
export function parseTcpAddress(text: string): TcpAddress | null {
  const { v6, name, port } = HOST_AND_PORT.exec(text)?.groups ?? {};
  if (port === undefined || Number(port) > HIGHEST_PORT) return null;
  if (v6 !== undefined && !isIPv6(v6)) return null;
  if (name !== undefined && /^[\d.]+$/.test(name) && !isIPv4(name)) return null;
  return { host: v6 ?? name ?? LOOPBACK, port: Number(port) };
}

/** Reads a TCP address, or the path of a socket: one that has a slash, starts with `unix:` or ends in `.sock`. */
export function parseAddress(text: string): Address | null {
  if (/^\w+:\/\//.test(text) && !text.startsWith("unix:")) return null;
  if (/^unix:.|\/|\.sock(et)?$/.test(text)) return { path: text.replace(/^unix:/, "") };
  return parseTcpAddress(text);
}

export function formatAddress(address: Address): string {
  if ("path" in address) return address.path;
  return `${address.host.includes(":") ? `[${address.host}]` : address.host}:${address.port}`;
}

/** Where a client on this machine reaches a server that listens on `address`. */
export function urlOf({ host, port }: TcpAddress): string {
  const reachable = host === "0.0.0.0" ? LOOPBACK : host === "::" ? "::1" : host;
  return `http://${formatAddress({ host: reachable, port })}`;
}
