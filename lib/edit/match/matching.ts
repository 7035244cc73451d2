// What is known so far while two documents are matched, and what is still left over in each.
import type { Part } from "../syntax/tree.js";
import type { Chains } from "./chain.js";
import { type Fingerprint, fingerprinter } from "./fingerprint.js";
import { partsOf, type Target } from "./target.js";

export interface Matching {
  chains: Chains;
  fingerprint: Fingerprint;
  /** What each old part has been linked to. */
  fates: Map<Part, Target>;
  /** Old keys that the chain says it removed, and new ones that it says it added. Nothing is guessed about them. */
  settled: Set<Part | Target>;
  /** A number for each old table that is linked to a new one with other contents. */
  tableIds: Map<Part, number>;
  /** Whether a hand-written step ran. */
  isByHand: boolean;
}

export function newMatching(chains: Chains): Matching {
  return {
    chains,
    // Keys with equal values may have swapped names, so a chain's table never counts as intact.
    fingerprint: fingerprinter(chains.table),
    fates: new Map(),
    settled: new Set(),
    tableIds: new Map(),
    isByHand: false,
  };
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

/** The outermost old items that are not linked yet. */
export function itemsThatWent(matching: Matching, old: Part, found: Part[] = []): Part[] {
  const fate = matching.fates.get(old);
  if (matching.settled.has(old) || fate?.isIntact) return found;
  if (!fate && typeof old.key === "number") found.push(old);
  else for (const part of old.parts?.values() ?? []) itemsThatWent(matching, part, found);
  return found;
}

/** The outermost new items that are not linked yet. */
export function itemsThatCame(matching: Matching, target: Target, found: Target[] = []): Target[] {
  if (matching.settled.has(target) || target.isIntact) return found;
  if (!target.origin && typeof target.key === "number") found.push(target);
  else for (const part of partsOf(target)) itemsThatCame(matching, part, found);
  return found;
}
