// Links old parts to new values, from the outside in. The first link of a part counts, so the surest are made first.
import type { Path } from "../../base/error.js";
import { isPlain, type Table } from "../../base/values/table.js";
import { admits } from "../../core/internal.js";
import type { Part } from "../syntax/tree.js";
import type { Course } from "./chain.js";
import { pairsIfAsMany } from "./clues.js";
import { guessesFor, namesHandedOn } from "./guess.js";
import { formerIndexes } from "./items.js";
import {
  itemsThatCame,
  itemsThatWent,
  keysThatCame,
  keysThatWent,
  lacksFate,
  lacksOrigin,
  type Matching,
} from "./matching.js";
import { isArrayOfTables, partsOf, type Target } from "./target.js";

// One guess can make way for another, as when a key is renamed inside a renamed table.
const ROUNDS = 3;

/** Links a document or an item, and then guesses what moved inside it. Keys are not followed from item to item. */
export function linkWhole(matching: Matching, old: Part, target: Target): void {
  link(matching, old, target);
  if (target.isIntact) return;
  for (let round = 0; round < ROUNDS; round++) {
    const linked = matching.fates.size;
    guessOnce(matching, old, target);
    if (matching.fates.size === linked) return;
  }
}

/** Tries each guess in turn on the keys that are still loose. */
function guessOnce(matching: Matching, old: Part, target: Target): void {
  let [went, came] = [keysThatWent(matching, old), keysThatCame(matching, target)];
  for (const guess of guessesFor(matching)) {
    if (!went.length || !came.length) return;
    const linked = matching.fates.size;
    for (const [from, to] of guess(went, came, matching)) link(matching, from, to);
    if (matching.fates.size > linked) [went, came] = [keysThatWent(matching, old), keysThatCame(matching, target)];
  }
}

/** An item that left one array may have joined another. */
export function linkItemsBetweenArrays(matching: Matching, before: Part, after: Target): void {
  const went = itemsThatWent(matching, before);
  if (!went.length) return;
  const pairs = pairsIfAsMany(went, itemsThatCame(matching, after), ({ value }) => [matching.fingerprint(value)]);
  for (const [old, target] of pairs) join(matching, old, target);
}

/** Joins two parts, unless either is missing or spoken for. */
function link(matching: Matching, old: Part | undefined, target: Target | undefined): void {
  if (!old || !target || !lacksFate(matching, old) || !lacksOrigin(matching, target)) return;
  // `[server]` may become the first of `[[servers]]`, and the reverse.
  if (old.header && isArrayOfTables(target.value)) link(matching, old, partsOf(target)[0]);
  else if (shrankToOneTable(matching, old, target)) link(matching, old.parts?.get(0), target);
  else join(matching, old, target);
}

/** Whether an array of `[[tables]]` became a table, other than by being put under one of its keys. */
function shrankToOneTable({ fingerprint }: Matching, old: Part, target: Target): boolean {
  if (old.entry || !Array.isArray(old.value) || !isPlain(target.value)) return false;
  return !partsOf(target).some(({ value }) => fingerprint(value) === fingerprint(old.value));
}

/** Makes `old` the origin of `target`, and goes on with what is inside them. */
function join(matching: Matching, old: Part, target: Target): void {
  matching.fates.set(old, target);
  target.origin = old;
  target.isIntact = matching.fingerprint(old.value) === matching.fingerprint(target.value);
  // Parts that were listed before now do not know that they are intact.
  if (target.isIntact) target.parts = undefined;
  else if (isPlain(old.value) && isPlain(target.value)) linkKeys(matching, old, target);
  else if (Array.isArray(old.value) && Array.isArray(target.value)) linkItems(matching, old, target);
}

function linkKeys(matching: Matching, old: Part, target: Target): void {
  matching.tableIds.set(old, matching.tableIds.size);
  const course = matching.chains.courseOf(target.value, old.value as Table);
  if (course) linkDeclared(matching, course, old, target);
  if (matching.isByHand) {
    const olds = [...(old.parts?.values() ?? [])].filter((part) => lacksFate(matching, part));
    const news = partsOf(target).filter((part) => lacksOrigin(matching, part));
    for (const [from, to] of namesHandedOn(olds, news, matching)) link(matching, from, to);
  }
  for (const part of partsOf(target)) link(matching, old.parts?.get(part.key), part);
}

/** Follows what a chain declares about its table. */
function linkDeclared(matching: Matching, { head, moves, isByHand }: Course, old: Part, target: Target): void {
  matching.isByHand ||= isByHand;
  for (const [before, after] of moves) {
    const [from, to] = [before && partOn(old, before), after && targetOn(target, after)];
    if (from && !after) matching.settled.add(from);
    else if (to && !before) matching.settled.add(to);
    else link(matching, from, to);
  }
  // `2` and `"2"` are one marker, so the old spelling stays.
  const marker = head.marker && targetOn(target, head.marker.path);
  if (head.marker && marker?.origin) marker.isIntact = admits(head.marker, marker.origin.value);
}

function linkItems(matching: Matching, old: Part, target: Target): void {
  const indexes = formerIndexes(old.value as unknown[], target.value as unknown[], matching.fingerprint);
  partsOf(target).forEach((item, index) => {
    const former = old.parts?.get(indexes[index] ?? -1);
    if (former) linkWhole(matching, former, item);
  });
}

function partOn(start: Part, path: Path): Part | undefined {
  return path.reduce<Part | undefined>((part, key) => part?.parts?.get(key), start);
}

function targetOn(start: Target, path: Readonly<Path>): Target | undefined {
  return path.reduce<Target | undefined>(
    (target, key) => target && partsOf(target).find((part) => part.key === key),
    start,
  );
}
