import type Net from "node:net";
import { lazyPackage } from "./lazy.js";

const net = lazyPackage<typeof Net>("node:net");

function familyOf(address: string): Net.IPVersion {
  return address.includes(":") ? "ipv6" : "ipv4";
}

/** A test for membership in a list of addresses and CIDR ranges. Text that is no address is not a member. */
export function addressList(entries: readonly string[]): (address: string) => boolean {
  if (entries.length === 0) return () => false;
  const list = new (net().BlockList)();
  for (const entry of entries) {
    const [address, bits] = entry.split("/");
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return (address) => isAddress(address) && list.check(address, familyOf(address));
}

export function isAddress(text: string): boolean {
  return net().isIP(text) !== 0;
}
