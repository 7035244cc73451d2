// What a chain declares, tied to the parts of the old document.
//
// A `change` may reorder a list after the chain has run, so an index in a declared path is not to be trusted. No move
// crosses a list, though. So each is noted at its *anchor*, the innermost item or else the chain's table, and is followed
// from whatever that anchor turns out to have become.
import type { Path } from "../../base/error.js";
import { entryOf } from "../../base/values/maps.js";
import { valueAt } from "../../base/values/paths.js";
import { getOwn, isPlain } from "../../base/values/table.js";
import { isContainer, type Part } from "../syntax/tree.js";
import type { Course } from "./chain.js";
import { type Matching, markUpwards } from "./matching.js";
import { type Target, targetOn } from "./target.js";

/** If `value` is the table of a chain, notes what that chain does to the keys of `old`. */
export function declare(matching: Matching, old: Part, value: unknown): Course | undefined {
  const { declared, chains } = matching;
  const known = declared.courses.get(old);
  if (known || !isPlain(old.value)) return known;
  const course = chains.courseOf(value, old.value);
  if (!course) return undefined;
  declared.courses.set(old, course);
  matching.isByHand ||= course.isByHand;

  const removed: Part[] = [];
  for (const [before, after, isConverted] of course.moves) {
    const part = before && partOn(old, before);
    if (!part) continue;
    markUpwards(declared.affected, part.parent);
    if (isConverted || !after) declared.unforeseen.add(part);
    // What a conversion does inside a table or a list is as unknown as a hand-written step.
    if (isConverted && isContainer(part.value)) matching.isByHand = true;
    if (!after) removed.push(part);
    else {
      entryOf(declared.movers, anchorOf(part, old), () => []).push(part);
      declared.ways.set(part, after.slice(after.findLastIndex((key) => typeof key === "number") + 1));
    }
  }
  for (const part of removed) settleRemoved(matching, part);
  return course;
}

function anchorOf(key: Part, table: Part): Part {
  let anchor = key.parent as Part;
  while (anchor !== table && typeof anchor.key !== "number") anchor = anchor.parent as Part;
  return anchor;
}

/** A table whose keys moved out before it was removed may yet be found to be the one that they moved into. */
function settleRemoved(matching: Matching, part: Part): void {
  const { ways, affected } = matching.declared;
  if (ways.has(part)) return;
  if (!affected.has(part) || !isPlain(part.value)) matching.settled.add(part);
  else for (const inner of part.parts?.values() ?? []) settleRemoved(matching, inner);
}

/** Rules out any origin for the keys that a chain added to its table. */
export function settleAdded({ declared, settled }: Matching, { moves }: Course, table: Target): void {
  for (const [before, after] of moves) {
    const added = !before && after && targetOn(table, after);
    if (!added) continue;
    settled.add(added);
    markUpwards(declared.affected, added.parent);
  }
}

/** Whether a new item is just what the declared changes make of an old one. */
export function isItemAsDeclared(matching: Matching, old: Part, item: Target): boolean {
  return isAsDeclared(matching, old, item.value, item.value, matching.declared.affected.has(item));
}

/** `anchor` is the new value that the ways of moved keys start from. */
function isAsDeclared(matching: Matching, old: Part, value: unknown, anchor: unknown, mayGain: boolean): boolean {
  const { ways, unforeseen, affected } = matching.declared;
  if (!affected.has(old) && matching.areEqual(old.value, value)) return true;
  if (!isContainer(old.value) || !(mayGain || affected.has(old) || matching.chains.hasNested)) return false;
  const parts = [...(old.parts?.values() ?? [])];
  if (Array.isArray(old.value)) {
    if (!Array.isArray(value) || value.length !== parts.length) return false;
    return parts.every((item, index) => isAsDeclared(matching, item, value[index], value[index], mayGain));
  }
  const isChain = declare(matching, old, value) !== undefined;
  const isAffected = mayGain || isChain || affected.has(old);
  if (!isAffected && !(isPlain(value) && Object.keys(value).length === parts.length)) return false;
  const start = isChain ? value : anchor;
  return parts.every((part) => {
    const way = ways.get(part);
    const now = way ? valueAt(start, way) : getOwn(value, part.key);
    return unforeseen.has(part) || isAsDeclared(matching, part, now, start, isAffected);
  });
}

export function partOn(start: Part, path: Readonly<Path>): Part | undefined {
  return path.reduce<Part | undefined>((part, key) => part?.parts?.get(key), start);
}
