// Notices and undoes changes to the objects that outlast a request: the built-ins and the page API.
//
// They fall into groups, by the global name that leads to them, and only the groups that a request could reach are
// checked after it. The check sees what assignment can do. Every other kind of change goes through a hook or a
// rewritten `delete`, which names its target as a suspect.
import { getPrototypeOf, isObject, SafeWeakMap } from "../primordials.js";
import { quickCheck } from "./quick-check.js";
import { Snapshot } from "./snapshot.js";

const snapshots = new SafeWeakMap<Snapshot>();
const groupOfSnapshot = new SafeWeakMap<Group>();
const activeGroups: Group[] = [];
const suspects: Snapshot[] = [];

/** What the running request may have done, besides assigning under string keys. */
export const risks = { isReached: false, hasSymbols: false, hasUnseenDeletes: false, isSpoiled: false };

export class Group {
  isActive = false;
  #members: Snapshot[] | null = null;
  readonly #others: Group[] = [];
  #check: (() => void) | null = null;

  constructor(readonly roots: () => unknown[]) {}

  /** Must be called before a page can reach any of the group. */
  activate(): void {
    if (this.isActive) return;
    this.#members ??= this.#collect();
    activeGroups[activeGroups.length] = this;
    this.isActive = true;
    for (let index = 0; index < this.#others.length; index++) this.#others[index].activate();
  }

  get members(): readonly Snapshot[] {
    return this.#members ?? [];
  }

  /** Prototypes come before their heirs, whose `for…in` would show what was added to them. */
  #collect(): Snapshot[] {
    // Stays set if the stack overflows halfway.
    const wasSpoiled = risks.isSpoiled;
    risks.isSpoiled = true;
    const members: Snapshot[] = [];
    const add = (value: unknown): void => {
      if (!isObject(value)) return;
      const known = snapshots.get(value);
      if (known === undefined) {
        add(getPrototypeOf(value));
        const snapshot = new Snapshot(value);
        snapshots.set(value, snapshot);
        groupOfSnapshot.set(snapshot, this);
        members[members.length] = snapshot;
      } else this.#dependOn(groupOfSnapshot.get(known) as Group);
    };
    const roots = this.roots();
    for (let index = 0; index < roots.length; index++) add(roots[index]);
    for (let index = 0; index < members.length; index++) members[index].forEachValue(add);
    risks.isSpoiled = wasSpoiled;
    return members;
  }

  #dependOn(other: Group): void {
    for (let index = 0; index < this.#others.length; index++) if (this.#others[index] === other) return;
    if (other !== this) this.#others[this.#others.length] = other;
  }

  putBack(): void {
    const { members } = this;
    if (risks.hasSymbols || risks.hasUnseenDeletes) {
      for (let index = 0; index < members.length; index++) {
        const member = members[index];
        if (!(risks.hasUnseenDeletes ? member.hasSameKeys() : member.hasSameSymbols())) mend(member);
      }
    }
    this.#check ??= quickCheck(members, mend);
    this.#check();
  }
}

function mend(snapshot: Snapshot): void {
  if (!snapshot.restore()) risks.isSpoiled = true;
}

/** Notes an object that is about to be changed in a way that the quick check would miss. */
export function suspect<Value>(value: Value): Value {
  const snapshot = snapshots.get(value as object);
  if (snapshot !== undefined && !snapshot.isSuspect) {
    suspects[suspects.length] = snapshot;
    snapshot.isSuspect = true;
  }
  return value;
}

/** `false` if some change cannot be undone. Suspects go first, so that no check runs a page's getter. */
export function putBuiltInsBack(): boolean {
  for (let index = 0; index < suspects.length; index++) {
    suspects[index].isSuspect = false;
    mend(suspects[index]);
  }
  for (let index = 0; index < activeGroups.length; index++) {
    if (risks.isReached && !risks.isSpoiled) activeGroups[index].putBack();
    activeGroups[index].isActive = false;
  }
  suspects.length = activeGroups.length = 0;
  risks.isReached = risks.hasSymbols = risks.hasUnseenDeletes = false;
  return !risks.isSpoiled;
}
