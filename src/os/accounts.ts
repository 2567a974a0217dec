// Users and groups, through the system's name service.
import koffi from "koffi";
import { cFunction } from "./libc.js";

export interface Account {
  name: string;
  uid: number;
  gid: number;
  home: string;
}

type LookUp<Key> = (key: Key) => unknown;
const getpwnam = cFunction<LookUp<string>>("void *getpwnam(const char *)");
const getpwuid = cFunction<LookUp<number>>("void *getpwuid(uint32_t)");
const getgrnam = cFunction<LookUp<string>>("void *getgrnam(const char *)");

const PASSWD = koffi.struct({
  name: "str",
  password: "void *",
  uid: "uint32_t",
  gid: "uint32_t",
  gecos: "void *",
  home: "str",
});
const GROUP = koffi.struct({ name: "void *", password: "void *", gid: "uint32_t" });
const NUMERIC_ID = /^\d{1,9}$/;

/** By name or number. A number needs no entry, as in containers. */
export function findUser(user: string): Account | null {
  const id = NUMERIC_ID.test(user) ? Number(user) : null;
  const entry = id === null ? getpwnam(user) : getpwuid(id);
  if (entry) return koffi.decode(entry, PASSWD) as Account;
  return id === null ? null : { name: user, uid: id, gid: id, home: "/" };
}

export function findGroup(group: string): number | null {
  if (NUMERIC_ID.test(group)) return Number(group);
  const entry = getgrnam(group);
  return entry ? (koffi.decode(entry, GROUP) as { gid: number }).gid : null;
}
