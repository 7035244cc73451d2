// Tells the entry points what the steps of a chain do to keys.
import type { Path } from "../../base/error.js";
import type { Table } from "../../base/values/table.js";
import type { Change } from "../chain/change.js";
import { versionsOf } from "../chain/links.js";
import type { Version } from "../chain/types.js";

/** What the step to a version changes, if `evolve` made it. A step written by hand may do anything. */
export function changesOf(version: Version): readonly Change[] | undefined {
  return version["~evolved"]?.changes;
}

export interface Trace {
  /**
   * A key's whole path before and after. One is missing for a key that was added or removed.
   * What is not listed goes with the nearest listed key above it, or else stays.
   */
  moves: [before: Path | undefined, after: Path | undefined][];
  /** Whether a step was written by hand. It is taken to move nothing. */
  isByHand: boolean;
}

/** What becomes of the keys of one document, `old`, on the way from the version `stored` to `head`. */
export function trace(stored: Version, head: Version, old: Table): Trace {
  const versions = versionsOf(head);
  const steps = versions.slice(0, Math.max(0, versions.indexOf(stored))).reverse();
  const moves: Trace["moves"] = [];
  const move = (before: string | undefined, after: string | undefined): void => {
    moves.push([before === undefined ? undefined : [before], after === undefined ? undefined : [after]]);
  };
  // Each key's first name, by its present one.
  let origins = new Map<string, string | undefined>(Object.keys(old).map((key) => [key, key]));
  for (const step of steps) {
    const changes = changesOf(step) ?? [];
    const next = new Map([...origins].filter(([name]) => nameAfter(changes, name) === name));
    for (const change of changes) {
      if (change.kind === "remove") move(origins.get(change.key), undefined);
      else if (change.kind === "add") next.set(change.key, undefined);
      else if (change.kind === "convert") continue;
      else if (origins.has(change.from.join())) next.set(change.to.join(), origins.get(change.from.join()));
      else next.delete(change.to.join());
    }
    origins = next;
  }
  for (const [name, origin] of origins) if (name !== origin) move(origin, name);
  return { moves, isByHand: steps.some((step) => !changesOf(step)) };
}

/** A key's new name, or nothing if it is removed. */
export function nameAfter(changes: readonly Change[], key: string): string | undefined {
  for (const change of changes) {
    if (change.kind === "remove" && change.key === key) return undefined;
    if (change.kind === "move" && change.from[0] === key) return change.to[0];
  }
  return key;
}
