import type { LanguageCalls } from "../../sandbox/calls/language.js";
import type { Implementation } from "./scope.js";

export const languageCalls: Implementation<LanguageCalls> = {};
