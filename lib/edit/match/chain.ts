// What a chain itself says about keys: the renames, removals and additions of `evolve`, and the marker.
import type { Path } from "../../error.js";
import { chainOf } from "../../load/chain.js";
import { startPass } from "../../load/load.js";
import { match } from "../../load/match.js";
import type { Reading } from "../../load/reading.js";
import { parsedSource } from "../../load/source.js";
import { copyAll } from "../../values/copy.js";
import type { Table } from "../../values/table.js";
import type { Version } from "../../version.js";
import { valueAt } from "../../write/stored.js";

export interface Chains {
  /** The table of the new document that the outermost chain describes. */
  table: unknown;
  /** For a table of the new document that is a chain's, and the old table that it was. */
  courseOf(table: unknown, old: Table): Course | undefined;
}

export interface Course {
  head: Version;
  /** A key's path before and after. One is missing for a key that was added or removed. */
  moves: [before: Path | undefined, after: Path | undefined][];
  /** Whether a step was written by hand, and so may have done anything. */
  isByHand: boolean;
}

export function chainsOf(reading: Reading, outermost: unknown, stored: Version): Chains {
  const heads = nestedChains(reading, outermost, new Map());
  return {
    table: outermost,
    courseOf(table, old) {
      if (table === outermost) return courseOf(stored, reading.version, Object.keys(old));
      const head = heads.get(table);
      const found = head && match(head, parsedSource(copyAll(old)), startPass());
      return found && courseOf(found.version, head, Object.keys(old));
    },
  };
}

/** The tables in a reading's document that are nested chains. */
function nestedChains(
  { nested = [] }: Reading,
  document: unknown,
  found: Map<unknown, Version>,
): Map<unknown, Version> {
  for (const { path, reading, displaced } of nested) {
    const table = displaced ? undefined : valueAt(document, path);
    if (table) nestedChains(reading, table, found.set(table, reading.version));
  }
  return found;
}

/** What became of the top-level `keys` on the way from `stored` to `head`. */
function courseOf(stored: Version, head: Version, keys: string[]): Course {
  const versions = chainOf(head).map(({ version }) => version);
  const steps = versions.slice(0, Math.max(0, versions.indexOf(stored))).reverse();
  const moves: Course["moves"] = [[stored.marker && [...stored.marker.path], head.marker && [...head.marker.path]]];
  /** Each key's first name, by its present one. */
  let origins = new Map<string, string | undefined>(keys.map((key) => [key, key]));
  for (const { "~change": change } of steps) {
    if (!change) continue;
    const next = new Map([...origins].filter(([name]) => !change.moves.has(name)));
    for (const [from, to] of change.moves) {
      const origin = origins.get(from);
      if (to === undefined) moves.push([origin === undefined ? undefined : [origin], undefined]);
      else if (origins.has(from)) next.set(to, origin);
      else next.delete(to);
    }
    for (const name of change.added) next.set(name, undefined);
    origins = next;
  }
  for (const [name, origin] of origins)
    if (name !== origin) moves.push([origin === undefined ? undefined : [origin], [name]]);
  return { head, moves, isByHand: steps.some((step) => !step["~change"]) };
}
