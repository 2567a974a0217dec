// The global scope of a request: what happens when code reads, assigns or declares a name, and how that is undone.
import { defineProperty, hasOwn } from "../primordials.js";
import { risks } from "./built-ins.js";
import { allowDynamicCode, clearExposedScope, expose, offerWhileExposed } from "./exposure.js";
import { ABSENT, global, type LexicalAccess, type Name, offeredNames, scope } from "./name.js";

function share(name: Name): void {
  if (name.isShared) return;
  name.meet();
  if (name.lexical) name.makeAccessor();
  // It leads to the prototype of the global object.
  else if (name.key === "__proto__") expose();
  name.isShared = true;
}

function usePermanent(name: Name): void {
  name.group?.activate();
  if (name.key === "globalThis") expose();
  else if (name.key === "eval") allowDynamicCode();
  else if (name.key === "Symbol") risks.hasSymbols = true;
}

function settle(name: Name): void {
  if (scope.isExposed || name.declarer !== null || !name.isVacant) return;
  if (!name.isOffered) name.remove();
  else if (name.form === "data") global[name.key] = name.provide();
  else if (name.form === "missing") name.makeData(name.provide());
}

function offerTemplateNames(): void {
  scope.hasTemplates = true;
  for (let index = 0; index < offeredNames.length; index++) {
    const name = offeredNames[index];
    if (name.definition?.presence !== "in-templates") continue;
    if (scope.isExposed) offerWhileExposed(name);
    else if (name.isSettled) settle(name);
  }
}

export function beforeReading(name: Name): void {
  share(name);
  if (name.isSettled) return;
  if (name.original) usePermanent(name);
  else settle(name);
  if (name.key === "$esp") offerTemplateNames();
  name.isSettled = true;
}

/** Assigning to a property that holds ABSENT is the same as making a new one. */
export function beforeAssigning(name: Name): void {
  share(name);
  name.isAssigned = true;
}

/** A file that is loaded twice may declare its names again. */
export function checkDeclaration(name: Name, file: string, isLexical: boolean): void {
  name.meet();
  if (name.declarer === null || name.declarer === file || !(isLexical || name.lexical)) return;
  throw new SyntaxError(`Identifier '${name.key}' has already been declared, in ${name.declarer}`);
}

/** Leaves a property for the script to assign, which holds ABSENT unless the request has given it a value. */
export function declareProperty(name: Name, file: string): void {
  name.lexical = null;
  if (name.original) {
    name.isAssigned = true;
    if (name.form === "accessor") name.makeData(name.original.value);
  } else if (name.form === "accessor") name.makeData(ABSENT);
  else if (name.form === "missing" || scope.isExposed)
    name.makeData(hasOwn(global, name.key) ? global[name.key] : ABSENT);
  else if (name.provided !== undefined && name.isVacant) global[name.key] = ABSENT;
  name.declarer = file;
}

/** Its script reads it without a guard, and may find the value that it had before. */
export function declareVariable(name: Name, file: string): void {
  if (name.original) usePermanent(name);
  declareProperty(name, file);
  name.isVariable = true;
}

/** It stays a local variable of its script, and gets a property only if other code uses it. */
export function declareLexical(name: Name, file: string, access: LexicalAccess, index: number): void {
  name.declarer = file;
  name.isVariable = false;
  name.lexical = access;
  name.lexicalIndex = index;
  if (name.isShared || scope.hasDynamicCode) name.makeAccessor();
}

function clearName(name: Name): void {
  const { key, original } = name;
  if (original) {
    if (name.isAssigned || name.form !== "missing") defineProperty(global, key, original);
    name.form = "missing";
  } else if (name.form !== "accessor" && !name.isVariable) {
    if (name.form === "missing" && !(name.isAssigned && hasOwn(global, key))) return;
    global[key] = ABSENT;
    name.form = "data";
  }
}

/** `false` if the global object cannot be put back. */
export function clearScope(): boolean {
  if (scope.isExposed && !clearExposedScope()) return false;
  for (let index = 0; index < scope.metCount; index++) {
    const name = scope.met[index];
    if (!scope.isExposed) clearName(name);
    name.forget();
  }
  for (let index = 0; index < scope.scripts.length; index++) scope.scripts[index].close(!scope.isExposed);
  scope.metCount = scope.scripts.length = 0;
  scope.isExposed = scope.hasDynamicCode = scope.hasTemplates = false;
  return true;
}
