import { host } from "./host.js";
import { Control, type SharedMemory } from "./shared-memory.js";
import { encodeInto } from "./utf8.js";

/** Measured: past this length, a crossing and the host's native encoder beat the loop here. */
const LONGEST_ENCODED_HERE = 1500;
const { length: LENGTH, limit: LIMIT } = Control;
const { isView } = ArrayBuffer;

let control: Int32Array;
let output: Uint8Array;

export function connectOutput(memory: SharedMemory): void {
  ({ control, output } = memory);
}

export function isBytes(value: unknown): value is Uint8Array {
  return isView(value) && value instanceof Uint8Array;
}

/** Gives the bytes written. */
export function print(data: string | Uint8Array): number {
  const at = control[LENGTH];
  if (typeof data !== "string" || data.length > LONGEST_ENCODED_HERE || at + 3 * data.length >= control[LIMIT]) {
    return host.write(data);
  }
  const end = encodeInto(data, output, at);
  control[LENGTH] = end;
  return end - at;
}

export function printf(...values: unknown[]): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    total += print(typeof value === "string" || isBytes(value) ? value : String(value));
  }
  return total;
}
