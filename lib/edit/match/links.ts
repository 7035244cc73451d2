// Links old parts to new values, from the outside in. The first link of a part counts, so the surest are made first.
import { isPlain } from "../../base/values/table.js";
import { admits } from "../../core/internal.js";
import { isContainer, type Part } from "../syntax/tree.js";
import { declare, settleAdded } from "./declared.js";
import { type Guess, guessesFor, namesHandedOn } from "./guess.js";
import { itemsByContent, itemsByPlace, keysAndItems } from "./items.js";
import { keysThatCame, keysThatWent, lacksFate, lacksOrigin, type Matching, markUpwards } from "./matching.js";
import { isArrayOfTables, type Pair, partsOf, type Target, targetOn } from "./target.js";

// One guess can make way for another, as when a key is renamed inside a renamed table.
const ROUNDS = 3;

/** Links a document or an item, and then guesses what moved inside it. */
export function linkWhole(matching: Matching, old: Part, target: Target): void {
  if (!lacksFate(matching, old) || !lacksOrigin(matching, target)) return;
  link(matching, old, target);
  if (target.isIntact || !isContainer(target.value)) return;
  for (let round = 0; round < ROUNDS; round++) {
    const linked = matching.fates.size;
    tryInTurn(matching, guessesFor(matching), () => [keysThatWent(matching, old), keysThatCame(matching, target)]);
    if (matching.fates.size === linked) return;
  }
}

/** Links what each guess finds among the parts that those before it left loose. */
export function tryInTurn(
  matching: Matching,
  guesses: Guess[],
  findLoose: () => [Part[], Target[]],
  by: typeof linkWhole = link,
): void {
  let [went, came] = findLoose();
  for (const guess of guesses) {
    if (!went.length || !came.length) return;
    const linked = matching.fates.size;
    for (const [old, target] of guess(went, came, matching)) by(matching, old, target);
    if (matching.fates.size > linked) [went, came] = findLoose();
  }
}

/** Links two parts, unless either is missing or spoken for, and goes on with what is inside them. */
function link(matching: Matching, old: Part | undefined, target: Target | undefined): void {
  const pair = claim(matching, old, target);
  if (pair) linkInside(matching, ...pair);
}

/** Makes `old` the origin of `target`, or of the part of it that corresponds. */
function claim(matching: Matching, old: Part | undefined, target: Target | undefined): Pair | undefined {
  if (!old || !target || !lacksFate(matching, old) || !lacksOrigin(matching, target)) return undefined;
  if (grewToArray(matching, old, target)) return claim(matching, old, partsOf(target)[0]);
  if (shrankToOneTable(matching, old, target)) return claim(matching, old.parts?.get(0), target);
  matching.fates.set(old, target);
  target.origin = old;
  markUpwards(matching.opened, old.parent);
  markUpwards(matching.opened, target.parent);
  return [old, target];
}

/** Whether `[server]` became the first of `[[servers]]`. */
function grewToArray(matching: Matching, old: Part, target: Target): boolean {
  return !!old.header && isArrayOfTables(target.value) && !isReshaped(matching, old, target);
}

/** Whether `[[servers]]` became `[server]`, and was not just put under one of its keys. */
function shrankToOneTable(matching: Matching, old: Part, target: Target): boolean {
  if (old.entry || !Array.isArray(old.value) || !isPlain(target.value) || isReshaped(matching, old, target))
    return false;
  return !partsOf(target).some(({ value }) => matching.areEqual(old.value, value));
}

/** Whether the keys of a table became the items of a list, or the reverse. */
function isReshaped(matching: Matching, old: Part, target: Target): boolean {
  const olds = [...(old.parts?.values() ?? [])];
  return 2 * keysAndItems(olds, partsOf(target), matching).length > olds.length;
}

function linkInside(matching: Matching, old: Part, target: Target): void {
  const { opened, declared } = matching;
  // Equal values do not make a part intact if keys inside it may have swapped names, or are linked to other places.
  const mayBeIntact = !opened.has(old) && !opened.has(target) && !declared.affected.has(old);
  target.isIntact = mayBeIntact && matching.areEqual(old.value, target.value);
  if (target.isIntact) {
    // Parts that were listed before now do not know that they are intact.
    target.parts = undefined;
    target.partsByKey = undefined;
  } else if (isPlain(old.value) && isPlain(target.value)) linkKeys(matching, old, target);
  else if (Array.isArray(old.value) && Array.isArray(target.value)) linkItems(matching, old, target);
  else linkReshaped(matching, old, target);
}

/** For a value that became one of another kind. */
function linkReshaped(matching: Matching, old: Part, target: Target): void {
  const [olds, news] = looseIn(matching, old, target);
  const isWrapped = old.entry && partsOf(target).length === 1 && matching.areEqual(old.value, news[0]?.value);
  // What has only been put into a list or a table keeps its whole text, so its parts need no links.
  if (isWrapped) for (const part of [...olds, ...news]) matching.settled.add(part);
  else for (const pair of keysAndItems(olds, news, matching)) linkWhole(matching, ...pair);
}

function linkKeys(matching: Matching, old: Part, target: Target): void {
  matching.tableIds.set(old, matching.tableIds.size);
  linkDeclared(matching, old, target);
  if (matching.isByHand)
    for (const pair of namesHandedOn(...looseIn(matching, old, target), matching)) link(matching, ...pair);
  for (const part of partsOf(target)) link(matching, old.parts?.get(part.key), part);
}

/** Follows the declared moves that start from a table. */
function linkDeclared(matching: Matching, old: Part, target: Target): void {
  const { movers, ways } = matching.declared;
  const course = declare(matching, old, target.value);
  if (course) settleAdded(matching, course, target);
  // All are claimed before any is looked into, because a key may move out of a table that moves too.
  const pairs = movers.get(old)?.map((part) => claim(matching, part, targetOn(target, ways.get(part) ?? [])));
  for (const pair of pairs ?? []) if (pair) linkInside(matching, ...pair);

  // An old marker that names the new version stays as it is: `"2"` for `2`, or any that is in its range.
  const marker = course?.head.marker;
  const written = marker && targetOn(target, marker.path);
  if (written?.origin && marker) written.isIntact = admits(marker, written.origin.value);
}

function linkItems(matching: Matching, old: Part, target: Target): void {
  for (const pair of itemsByContent(old, target, matching)) linkWhole(matching, ...pair);
  // A string that is gone from here may yet be found in another list, which says more than its position does.
  const areStrings = (old.value as unknown[]).every((item) => typeof item === "string");
  if (areStrings) matching.waitingLists.push([old, target]);
  else linkItemsByPlace(matching, old, target);
}

export function linkItemsByPlace(matching: Matching, old: Part, target: Target): void {
  for (const { pair, isStandIn } of itemsByPlace(old, target, matching)) {
    linkWhole(matching, ...pair);
    pair[1].isStandIn = isStandIn;
  }
}

/** The keys or items directly inside a linked pair that are not linked yet. */
function looseIn(matching: Matching, old: Part, target: Target): [Part[], Target[]] {
  return [
    [...(old.parts?.values() ?? [])].filter((part) => lacksFate(matching, part)),
    partsOf(target).filter((part) => lacksOrigin(matching, part)),
  ];
}
