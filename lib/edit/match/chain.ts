// What a chain itself says about keys: the renames, removals and additions of `evolve`, and the marker.
import type { Path } from "../../base/error.js";
import { copyAll } from "../../base/values/copy.js";
import { valueAt } from "../../base/values/paths.js";
import type { Table } from "../../base/values/table.js";
import { identify, parsedSource, type Reading, trace } from "../../core/internal.js";
import type { Version } from "../../index.js";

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
      if (table === outermost && stored.version > reading.version.version) {
        // A downgrade takes the way up backwards.
        const up = courseOf(reading.version, stored, table as Table);
        return { ...up, head: reading.version, moves: up.moves.map(([before, after]) => [after, before]) };
      }
      if (table === outermost) return courseOf(stored, reading.version, old);
      const head = heads.get(table);
      const found = head && identify(head, parsedSource(copyAll(old)));
      return found && courseOf(found.stored, head, old);
    },
  };
}

/** The newest version of each nested chain in a reading's document, by its table. */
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

/** What became of the keys of `old` on the way from `stored` to `head`. */
function courseOf(stored: Version, head: Version, old: Table): Course {
  const { moves, isByHand } = trace(stored, head, old);

  // A document may carry the number of a version that has no marker of its own.
  const marker = head.marker && [...head.marker.path];
  const found = marker && valueAt(old, marker);
  const isNumbered = found === stored.version || found === `${stored.version}`;
  const oldMarker = stored.marker && [...stored.marker.path];
  moves.push([oldMarker ?? (isNumbered ? marker : undefined), marker]);
  return { head, moves, isByHand };
}
