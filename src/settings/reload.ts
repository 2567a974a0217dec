import type { Settings } from "./settings.js";
import { nameOf, SETTING_KEYS, SETTINGS } from "./table.js";

/** The settings that a running pool can move to, and the names of the changes that it cannot take. */
export function applicableChanges(running: Settings, wanted: Settings): { settings: Settings; needRestart: string[] } {
  const fixed = SETTING_KEYS.filter((key) => SETTINGS[key].needsRestart && running[key] !== wanted[key]);
  // A database in the new state folder has to wait for that folder.
  if (fixed.includes("stateDir") && wanted.database.startsWith(`${wanted.stateDir}/`)) fixed.push("database");
  const kept = Object.fromEntries(fixed.map((key) => [key, running[key]]));
  return { settings: { ...wanted, ...kept }, needRestart: fixed.map(nameOf) };
}
