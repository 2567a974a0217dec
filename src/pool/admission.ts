import { closeSync } from "node:fs";
import { log } from "../log/log.js";
import { addressList } from "../os/address-list.js";
import { accept, acceptedAddress } from "../os/connection.js";

/** Accepts the next connection that the `allow` setting lets in; `null` when none is waiting. */
export function admission(allow: readonly string[]): (listener: number) => number | null {
  if (allow.length === 0) return accept;
  const isAllowed = addressList(allow);
  return (listener) => {
    for (let fd = accept(listener); fd !== null; fd = accept(listener)) {
      const address = acceptedAddress();
      if (address === null || isAllowed(address)) return fd;
      log("warn", `refused a connection from ${address}: it is not in the allow setting`, { address });
      closeSync(fd);
    }
    return null;
  };
}
