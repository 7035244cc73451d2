// Finds, for each value of the new document, the part of the old one that it is.
import type { Path } from "../../base/error.js";
import { isPlain, type Table } from "../../base/values/table.js";
import { admits } from "../../core/internal.js";
import type { Part } from "../syntax/tree.js";
import type { Chains, Course } from "./chain.js";
import { pairsIfAsMany } from "./clues.js";
import { fingerprinter } from "./fingerprint.js";
import { guessesOf, namesHandedOn } from "./guess.js";
import { formerIndexes } from "./items.js";
import { isArrayOfTables, newTarget, partsOf, type Target } from "./target.js";

export interface Plan {
  root: Target;
  /** What became of each old part. Nothing is listed below a part that is intact. */
  fates: Map<Part, Target>;
}

// One guess can make way for another, as when a key is renamed inside a renamed table.
const ROUNDS = 3;

export function planOf(before: Part, after: unknown, chains: Chains): Plan {
  const fates = new Map<Part, Target>();
  /** Keys that a chain is known to have removed or added. */
  const settled = new Set<Part | Target>();
  // Keys with equal values may have swapped names, so a chain's table is always looked into.
  const fingerprint = fingerprinter(chains.table);
  const homes = new Map<Part, string>();
  const guesses = guessesOf(fingerprint, ({ parent }) => {
    const home = parent && "origin" in parent ? parent.origin : (parent as Part | undefined);
    return home && homes.get(home);
  });
  let isByHand = false;

  const isFree = (old: Part): boolean => !fates.has(old) && !settled.has(old);
  const isOpen = (target: Target): boolean => !target.origin && !settled.has(target);

  const link = (old: Part | undefined, target: Target | undefined): void => {
    if (!old || !target || !isFree(old) || !isOpen(target)) return;
    // A table under a header may become the first of an array of them, and the reverse.
    if (old.header && isArrayOfTables(target.value)) link(old, partsOf(target)[0]);
    else if (!old.entry && Array.isArray(old.value) && isPlain(target.value) && !holds(target, old))
      link(old.parts?.get(0), target);
    else join(old, target);
  };

  const holds = (target: Target, old: Part): boolean =>
    partsOf(target).some(({ value }) => fingerprint(value) === fingerprint(old.value));

  const join = (old: Part, target: Target): void => {
    fates.set(old, target);
    target.origin = old;
    target.isIntact = fingerprint(old.value) === fingerprint(target.value);
    if (target.isIntact) target.parts = undefined;
    else if (isPlain(old.value) && isPlain(target.value)) linkKeys(old, target);
    else if (Array.isArray(old.value) && Array.isArray(target.value)) linkItems(old, target);
  };

  const linkKeys = (old: Part, target: Target): void => {
    homes.set(old, `${homes.size}`);
    const course = chains.courseOf(target.value, old.value as Table);
    if (course) follow(course, old, target);
    if (isByHand) {
      const [olds, news] = [[...(old.parts?.values() ?? [])].filter(isFree), partsOf(target).filter(isOpen)];
      for (const pair of namesHandedOn(olds, news, fingerprint)) link(...pair);
    }
    for (const part of partsOf(target)) link(old.parts?.get(part.key), part);
  };

  const follow = (course: Course, old: Part, target: Target): void => {
    const { head } = course;
    isByHand ||= course.isByHand;
    for (const [before, after] of course.moves) {
      const [from, to] = [before && partOn(old, before), after && targetOn(target, after)];
      const alone = before ? !after && from : to;
      if (alone) settled.add(alone);
      else link(from, to);
    }
    // `2` and `"2"` are one marker.
    const marker = head.marker && targetOn(target, head.marker.path);
    if (head.marker && marker?.origin) marker.isIntact = admits(head.marker, marker.origin.value);
  };

  const linkItems = (old: Part, target: Target): void => {
    const indexes = formerIndexes(old.value as unknown[], target.value as unknown[], fingerprint);
    partsOf(target).forEach((item, index) => {
      const former = old.parts?.get(indexes[index] ?? -1);
      if (former) linkWhole(former, item);
    });
  };

  /** Links a document or an item, and then what moved inside it. Keys are not followed from item to item. */
  const linkWhole = (old: Part, target: Target): void => {
    link(old, target);
    let hasGained = !target.isIntact;
    for (let round = 0; hasGained && round < ROUNDS; round++) {
      const linked = fates.size;
      let [olds, news, seen] = [[] as Part[], [] as Target[], 0];
      for (const guess of isByHand ? [...guesses.always, ...guesses.byHand] : guesses.always) {
        if (seen !== fates.size) [olds, news, seen] = [keysThatWent(old, []), keysThatCame(target, []), fates.size];
        if (!olds.length || !news.length) return;
        for (const pair of guess(olds, news)) link(...pair);
      }
      hasGained = fates.size > linked;
    }
  };

  const keysThatWent = (old: Part, found: Part[]): Part[] => {
    const fate = fates.get(old);
    if (settled.has(old) || (fate && isDone(old, fate))) return found;
    if (!fate && typeof old.key === "string") found.push(old);
    for (const part of old.parts?.values() ?? []) keysThatWent(part, found);
    return found;
  };

  const keysThatCame = (target: Target, found: Target[]): Target[] => {
    const { origin } = target;
    if (settled.has(target) || (origin && isDone(origin, target))) return found;
    if (!origin && typeof target.key === "string") found.push(target);
    for (const part of partsOf(target)) keysThatCame(part, found);
    return found;
  };

  const itemsThatWent = (old: Part, found: Part[]): Part[] => {
    const fate = fates.get(old);
    if (settled.has(old) || fate?.isIntact) return found;
    if (!fate && typeof old.key === "number") found.push(old);
    else for (const part of old.parts?.values() ?? []) itemsThatWent(part, found);
    return found;
  };

  const itemsThatCame = (target: Target, found: Target[]): Target[] => {
    if (settled.has(target) || target.isIntact) return found;
    if (!target.origin && typeof target.key === "number") found.push(target);
    else for (const part of partsOf(target)) itemsThatCame(part, found);
    return found;
  };

  const root = newTarget(after);
  linkWhole(before, root);
  // An item that left one array may have joined another.
  const went = itemsThatWent(before, []);
  const came = went.length ? itemsThatCame(root, []) : [];
  if (came.length) for (const pair of pairsIfAsMany(went, came, ({ value }) => [fingerprint(value)])) join(...pair);
  return { root, fates };
}

/** Whether all that is inside a linked pair is accounted for. */
function isDone(old: Part, target: Target): boolean {
  return target.isIntact || (Array.isArray(old.value) && Array.isArray(target.value));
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
