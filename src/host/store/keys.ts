import { lazyPackage } from "../../os/lazy.js";

const crypto = lazyPackage<typeof import("node:crypto")>("node:crypto");

const KEY_BYTES = 16;

export function randomKey(): string {
  return crypto().randomBytes(KEY_BYTES).toString("hex");
}

/** The same for a name for ever, since records are stored under it. UTF-16 keeps lone surrogates apart. */
export function keyForName(name: string): string {
  return crypto().createHash("sha256").update(name, "utf16le").digest().toString("hex", 0, KEY_BYTES);
}

/** Takes no longer for a guess that is nearly right. */
export function isSameSecret(secret: string, guess: string): boolean {
  const [expected, given] = [Buffer.from(secret), Buffer.from(guess)];
  return expected.length === given.length && crypto().timingSafeEqual(expected, given);
}
