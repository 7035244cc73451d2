// What a chain itself says about keys: the changes of `evolve`, and the marker.
import type { Path } from "../../base/error.js";
import { copyAll } from "../../base/values/copy.js";
import { valueAt } from "../../base/values/paths.js";
import type { Table } from "../../base/values/table.js";
import { identify, parsedSource, type Reading, trace } from "../../core/internal.js";
import type { Version } from "../../index.js";

export interface Chains {
  /** Where the table of the outermost chain is, in both documents. */
  path: string[];
  hasNested: boolean;
  /** For a table of the new document that is a chain's, and the old table that it was. */
  courseOf(table: unknown, old: Table): Course | undefined;
}

/** A key's path before and after. One is missing for a key that was added or removed. */
type Move = [before: Path | undefined, after: Path | undefined, isConverted?: boolean | undefined];

export interface Course {
  head: Version;
  moves: Move[];
  /** Whether a step was written by hand, and so may have done anything. */
  isByHand: boolean;
}

/** `outermost` is the reading's document, which takes the place of one that is stored as `stored`, at `path`. */
export function chainsOf(reading: Reading, outermost: unknown, stored: Version, path: string[]): Chains {
  const heads = new Map(nestedChains(reading).map(([place, head]) => [valueAt(outermost, place), head]));
  return {
    path,
    hasNested: heads.size > 0,
    courseOf(table, old) {
      if (table === outermost && stored.version > reading.version.version) {
        // A downgrade takes the way up backwards.
        const up = courseOf(reading.version, stored, table as Table);
        const moves = up.moves.map(([before, after, isConverted]): Move => [after, before, isConverted]);
        return { ...up, head: reading.version, moves };
      }
      if (table === outermost) return courseOf(stored, reading.version, old);
      const head = table ? heads.get(table) : undefined;
      const found = head && identify(head, parsedSource(copyAll(old)));
      return found && courseOf(found.stored, head, old);
    },
  };
}

/** The place and the newest version of each chain that is nested in a reading, at any depth. */
export function nestedChains({ nested = [] }: Reading, outer: Path = []): [Path, Version][] {
  return nested
    .filter(({ displaced }) => !displaced)
    .flatMap(({ path, reading }): [Path, Version][] => {
      const place = [...outer, ...path];
      return [[place, reading.version], ...nestedChains(reading, place)];
    });
}

/** What became of the keys of `old` on the way from `stored` to `head`. */
function courseOf(stored: Version, head: Version, old: Table): Course {
  const { moves, converted, isByHand } = trace(stored, head, old);
  const declared = moves.map(([before, after]): Move => [before, after, converted.has(before)]);

  // A document may carry the number of a version that has no marker of its own.
  const marker = head.marker && [...head.marker.path];
  const found = marker && valueAt(old, marker);
  const isNumbered = found === stored.version || found === `${stored.version}`;
  const oldMarker = stored.marker && [...stored.marker.path];
  const markerMove: Move = [oldMarker ?? (isNumbered ? marker : undefined), marker, true];
  return { head, moves: [...declared, markerMove], isByHand };
}
