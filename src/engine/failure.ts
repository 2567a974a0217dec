import type { Origin } from "./source.js";

export interface Frame extends Origin {
  /** The function's name; `""` at the top level of a file. */
  name: string;
}

/** Why a page did not end well. Frames are innermost first, and hold the site's own code only. */
export interface Failure {
  status: number;
  /** Such as `TypeError: x is not a function`. */
  message: string;
  frames: Frame[];
  hint?: string;
}
