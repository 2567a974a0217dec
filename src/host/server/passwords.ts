// A hash reads $scrypt$v=1$ln=15,r=8,p=3$SALT$KEY, with salt and key in base64 without padding.
import { lazyPackage } from "../../os/lazy.js";
import { textToBytes } from "../../text/bytes.js";

interface Cost {
  ln: number;
  r: number;
  p: number;
}

const crypto = lazyPackage<typeof import("node:crypto")>("node:crypto");

/** 32 MB, which several workers can afford at once; `p` makes up the time. */
const COST: Cost = { ln: 15, r: 8, p: 3 };
const MOST_MEMORY = 256 * 1024 * 1024;
const SALT_BYTES = 16;
const KEY_BYTES = 32;
const HASH = /^\$scrypt\$v=1\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z0-9+/]{22})\$([A-Za-z0-9+/]{43})$/;

/** Keyboards differ in how they compose accents, hence the normal form. */
function derive(password: string, salt: Buffer, { ln, r, p }: Cost): Buffer {
  const options = { N: 2 ** ln, r, p, maxmem: MOST_MEMORY };
  return crypto().scryptSync(textToBytes(password.normalize("NFC")), salt, KEY_BYTES, options);
}

function base64(bytes: Buffer): string {
  return bytes.toString("base64").replaceAll("=", "");
}

export function hashPassword(password: string): string {
  const salt = crypto().randomBytes(SALT_BYTES);
  return `$scrypt$v=1$ln=${COST.ln},r=${COST.r},p=${COST.p}$${base64(salt)}$${base64(derive(password, salt, COST))}`;
}

export function checkPassword(password: string, hash: string): boolean {
  const match = HASH.exec(hash);
  if (match === null) return false;
  const [, ln, r, p, salt, key] = match;
  try {
    const derived = derive(password, Buffer.from(salt, "base64"), { ln: Number(ln), r: Number(r), p: Number(p) });
    return crypto().timingSafeEqual(derived, Buffer.from(key, "base64"));
  } catch (error) {
    // A cost that scrypt refuses: no password was ever hashed with it.
    if (error instanceof RangeError) return false;
    throw error;
  }
}
