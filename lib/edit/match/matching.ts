// What is known so far while two documents are matched, and what is still left over in each.
import type { Path } from "../../base/error.js";
import type { Part } from "../syntax/tree.js";
import type { Chains, Course } from "./chain.js";
import { type AreEqual, comparer, type Fingerprint, fingerprinter } from "./fingerprint.js";
import { type Pair, partsOf, type Target } from "./target.js";

/** What the chains declare about the two documents. declared.ts fills it in. */
interface Declared {
  /** The course of each old table that is a chain's. */
  courses: Map<Part, Course>;
  /** The keys that move or are converted, by the item or the chain's table that they are in. */
  movers: Map<Part, Part[]>;
  /** The new path of each such key, from that item or table. */
  ways: Map<Part, Path>;
  /** The old keys that are removed or converted, whose new values cannot be foreseen. */
  unforeseen: Set<Part>;
  /** The tables and arrays of either document in which something is declared, at any depth. */
  affected: Set<Part | Target>;
}

export interface Matching {
  /** The old text. */
  text: string;
  chains: Chains;
  declared: Declared;
  fingerprint: Fingerprint;
  areEqual: AreEqual;
  /** What each old part has been linked to. */
  fates: Map<Part, Target>;
  /** Old keys that the chain says it removed, and new ones that it says it added. Nothing is guessed about them. */
  settled: Set<Part | Target>;
  /** The tables and arrays of either document in which something is linked, at any depth. */
  opened: Set<Part | Target>;
  /** A number for each old table that is linked to a new one with other contents. */
  tableIds: Map<Part, number>;
  /** The lists whose loose items are linked by position at the very end. */
  waitingLists: Pair[];
  /** Whether a hand-written step ran. */
  isByHand: boolean;
}

export function newMatching(text: string, chains: Chains): Matching {
  const fingerprint = fingerprinter();
  return {
    text,
    chains,
    declared: { courses: new Map(), movers: new Map(), ways: new Map(), unforeseen: new Set(), affected: new Set() },
    fingerprint,
    areEqual: comparer(fingerprint),
    fates: new Map(),
    settled: new Set(),
    opened: new Set(),
    tableIds: new Map(),
    waitingLists: [],
    isByHand: false,
  };
}

/** Adds a part and all that it is inside. */
export function markUpwards(marked: Set<Part | Target>, start: Part | Target | undefined): void {
  for (let part = start; part && !marked.has(part); part = part.parent) marked.add(part);
}

export function lacksFate({ fates, settled }: Matching, old: Part): boolean {
  return !fates.has(old) && !settled.has(old);
}

export function lacksOrigin({ settled }: Matching, target: Target): boolean {
  return !target.origin && !settled.has(target);
}

/** The keys at any depth of an old part that are not linked yet. */
export function keysThatWent(matching: Matching, old: Part, found: Part[] = []): Part[] {
  const fate = matching.fates.get(old);
  if (matching.settled.has(old) || (fate && hasNoLooseKeys(old, fate))) return found;
  if (!fate && typeof old.key === "string") found.push(old);
  for (const part of old.parts?.values() ?? []) keysThatWent(matching, part, found);
  return found;
}

/** The keys at any depth of a new value that are not linked yet. */
export function keysThatCame(matching: Matching, target: Target, found: Target[] = []): Target[] {
  const { origin } = target;
  if (matching.settled.has(target) || (origin && hasNoLooseKeys(origin, target))) return found;
  if (!origin && typeof target.key === "string") found.push(target);
  for (const part of partsOf(target)) keysThatCame(matching, part, found);
  return found;
}

/** Each item of a linked array is matched by itself, so its keys are no candidates for anything outside it. */
function hasNoLooseKeys(old: Part, target: Target): boolean {
  return target.isIntact || (Array.isArray(old.value) && Array.isArray(target.value));
}

/** Every old key and item that is not linked yet, in whichever list. */
export function allThatWent(matching: Matching, old: Part, found: Part[] = []): Part[] {
  const fate = matching.fates.get(old);
  if (matching.settled.has(old) || fate?.isIntact) return found;
  if (!fate) found.push(old);
  for (const part of old.parts?.values() ?? []) allThatWent(matching, part, found);
  return found;
}

/** Every new key and item that is not linked yet, in whichever list. */
export function allThatCame(matching: Matching, target: Target, found: Target[] = []): Target[] {
  if (matching.settled.has(target) || target.isIntact) return found;
  if (!target.origin) found.push(target);
  for (const part of partsOf(target)) allThatCame(matching, part, found);
  return found;
}
