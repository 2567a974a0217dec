import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { UserError } from "../log/user-error.js";
import { describeError } from "../os/system-error.js";
import { type Address, formatAddress } from "../settings/address.js";

export type ListenSetting = "listen" | "http" | "status";

export function cannotListen(address: Address, setting: ListenSetting, cause: string, remedy: string): UserError {
  return new UserError(
    `cannot listen on ${formatAddress(address)}: ${cause}.\n${remedy}, or choose another address with --${setting}.`,
  );
}

function explain(error: NodeJS.ErrnoException, address: Address): [cause: string, remedy: string] {
  if (error.code === "EADDRINUSE") return ["the address is in use", "Stop the program that listens there"];
  if ("path" in address) {
    const folder = dirname(address.path);
    if (error.code === "ENOENT" && !existsSync(folder)) return [`the folder ${folder} does not exist`, "Create it"];
    return [describeError(error), `Let this user write to the folder ${folder}`];
  }
  if (error.syscall === "getaddrinfo") return [`the host ${address.host} is unknown`, "Correct its name"];
  if (error.code === "EACCES") return ["only root may open this port", "Start as root and give --user"];
  if (error.code === "EADDRNOTAVAIL") {
    return [`${address.host} is not an address of this machine`, "Use 0.0.0.0 for all of its addresses"];
  }
  return [describeError(error), "Check this machine's network settings"];
}

/** Runs `open`, and turns the system's refusal into advice. */
export async function listening<Result>(
  address: Address,
  setting: ListenSetting,
  open: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await open();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
    throw cannotListen(address, setting, ...explain(error as NodeJS.ErrnoException, address));
  }
}
