import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { requestFastcgi } from "../fastcgi/client.js";
import { parseTarget, type Target } from "../gateway/target.js";
import { quoted } from "../log/format.js";
import { UserError } from "../log/user-error.js";
import { describeError } from "../os/system-error.js";
import { type Address, parseAddress } from "../settings/address.js";
import { fastcgiAddress } from "../settings/special-types.js";
import { matching, seconds } from "../settings/value-types.js";
import { type CommandDefinition, parseArgument } from "./command.js";

interface Options {
  method?: string;
  header?: string[];
  data?: string;
  include?: true;
  timeout?: string;
}

const DEFAULT_TIMEOUT = "30";
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const methodName = matching("METHOD", /^[A-Za-z-]+$/, "Use a method such as GET, HEAD or POST.");
const headerLine = matching("HEADER", /^[\w-]+:[^\r\n]*$/, 'Use a name, a colon and a value: "Accept: text/html".');

/** FastCGI carries bytes: one character stands for each. */
function asBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

function targetOf(path: string): Target {
  try {
    return parseTarget(asBytes(/^(\/|https?:)/.test(path) ? path : `/${path}`));
  } catch (error) {
    throw new UserError(`cannot request ${quoted(path)}.\n${(error as Error).message}`);
  }
}

function headerVariables(lines: string[]): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const line of lines.map((given) => parseArgument("--header", headerLine, given))) {
    const name = line.slice(0, line.indexOf(":")).toUpperCase().replaceAll("-", "_");
    const variable = name === "CONTENT_TYPE" ? name : `HTTP_${name}`;
    const value = asBytes(line.slice(name.length + 1).trim());
    const separator = name === "COOKIE" ? "; " : ", ";
    variables[variable] = variable in variables ? variables[variable] + separator + value : value;
  }
  return variables;
}

function variablesOf(target: Target, options: Options, body: Buffer | null): Record<string, string> {
  const method = options.method ?? (body ? "POST" : "GET");
  return {
    GATEWAY_INTERFACE: "CGI/1.1",
    SERVER_PROTOCOL: "HTTP/1.1",
    SERVER_NAME: "localhost",
    SERVER_PORT: "80",
    REMOTE_ADDR: "127.0.0.1",
    REQUEST_METHOD: parseArgument("--method", methodName, method).toUpperCase(),
    REQUEST_URI: target.uri,
    SCRIPT_NAME: target.path,
    QUERY_STRING: target.query,
    HTTP_HOST: target.host ?? "localhost",
    ...(body && { CONTENT_TYPE: "application/x-www-form-urlencoded" }),
    ...headerVariables(options.header ?? []),
    ...(body && { CONTENT_LENGTH: String(body.length) }),
  };
}

async function bodyOf({ data }: Options): Promise<Buffer | null> {
  if (data === undefined) return null;
  return data === "-" ? buffer(process.stdin) : Buffer.from(data);
}

export const command: CommandDefinition<Options> = {
  arguments: {
    "<ADDRESS>": "Where the pool accepts FastCGI: a port, HOST:PORT or a socket's path",
    "<PATH>": "The page's URL path, with any query",
  },
  options: {
    "-X, --method <METHOD>": "Default: GET, or POST with --data",
    "-H, --header <HEADER>...": 'A request header, as "Name: value". May be repeated.',
    "-d, --data <BODY>": "The request body, or - for standard input. Sent as a form, unless a header says otherwise.",
    "-i, --include": "Print the status and headers before the body",
    "--timeout <SECONDS>": `Give up after this long. Default: ${DEFAULT_TIMEOUT}.`,
  },
  settings: "none",
  examples: ["jsfpm request /run/jsfpm/site.sock /index.js", 'jsfpm request 9000 "/search.js?q=tea" --include'],
  async run({ args, options }) {
    const address = parseArgument("ADDRESS", fastcgiAddress, args[0]);
    const timeout = parseArgument("--timeout", seconds, options.timeout ?? DEFAULT_TIMEOUT);
    const body = await bodyOf(options);
    const variables = variablesOf(targetOf(args[1]), options, body);
    const signal = AbortSignal.timeout(Math.min(Math.ceil(timeout * 1000), LONGEST_TIMER_MS));
    let status = 0;
    try {
      const response = await requestFastcgi(parseAddress(address) as Address, {
        variables,
        body: body ? [body] : [],
        signal,
      });
      status = response.status;
      if (options.include) {
        const lines = [["Status", `${status} ${response.reason}`.trim()], ...response.headers];
        process.stdout.write(`${lines.map((line) => line.join(": ")).join("\n")}\n\n`, "latin1");
      }
      await pipeline(response.body, process.stdout);
    } catch (error) {
      const cause = signal.aborted ? `it took more than ${timeout} s` : describeError(error);
      const isReached = signal.aborted || status !== 0;
      const advice = isReached
        ? "The pool's log may say why."
        : "Check that a pool runs with this as its listen setting.";
      throw new UserError(`the request to ${address} failed: ${cause}.\n${advice}`);
    }
    if (status >= 400) throw new UserError(`${quoted(args[1])} answered ${status}.`);
  },
};
