// Tells the entry points what the steps of a chain do to keys.
import type { Path } from "../../base/error.js";
import { valueAt } from "../../base/values/paths.js";
import type { Table } from "../../base/values/table.js";
import type { Change } from "../chain/change.js";
import { versionsOf } from "../chain/links.js";
import type { Version } from "../chain/types.js";
import { forward, type Run } from "./forward.js";
import { planOf, type TablePlan } from "./plan.js";

/** What the step to a version changes, if `evolve` made it. A step written by hand may do anything. */
export function changesOf(version: Version): readonly Change[] | undefined {
  return version["~evolved"]?.changes;
}

/** Whether people may mix this version's keys with those of the one before, as in an open table with no new marker. */
export function mixes(version: Version): boolean {
  return !!version["~evolved"]?.sift;
}

type Moved = [before: Path | undefined, after: Path | undefined, isConverted?: boolean];

export interface Trace {
  /**
   * A key's whole path before and after. One is missing for a key that was added or removed.
   * What is not listed goes with the nearest listed key above it, or else stays.
   */
  moves: [before: Path | undefined, after: Path | undefined][];
  /** The very `before` paths of the keys whose values are converted. Those are listed even if they stay in place. */
  converted: Set<Path | undefined>;
  /** Whether a step was written by hand. It is taken to move nothing. */
  isByHand: boolean;
}

/** What becomes of the keys of one document, `old`, on the way from `stored` to `head`. No code of the author's runs. */
export function trace(stored: Version, head: Version, old: Table): Trace {
  const versions = versionsOf(head);
  const steps = versions.slice(0, Math.max(0, versions.indexOf(stored))).reverse();
  let document: unknown = old;
  let moves: Moved[] = [];
  for (const step of steps) {
    const plan = planOf(step);
    if (!plan) continue;
    const made: Moved[] = [];
    try {
      document = forward(plan, document, dryRun(made, mixes(step)));
    } catch {
      // A move has found its place taken, so a step written by hand has changed more than can be known.
      break;
    }
    moves = joined(moves, made, old);
  }
  const all = routesOf(moves);
  const goesWithItsTable = ([before, after]: Moved): boolean =>
    !!before && !!after && idOf(after) === idOf([...(follow(before.slice(0, -1), all) ?? [null]), before.at(-1)]);
  const listed = moves.filter((move) => (move[0] || move[1]) && (move[2] || !goesWithItsTable(move)));
  return {
    moves: listed.map(([before, after]) => [before, after]),
    converted: new Set(listed.filter(([before, , isConverted]) => before && isConverted).map(([before]) => before)),
    isByHand: steps.some((step) => !changesOf(step)),
  };
}

function dryRun(made: Moved[], isMixed: boolean): Run {
  const path: Path = [];
  return {
    isMixed,
    path,
    inTransit: new Map(),
    blocked: new Set(),
    convert: (_, stored) => stored,
    add: (additions) => Object.fromEntries(additions.map(({ key }) => [key, {}])),
    // The document loads, so a step written by hand must have taken that key away.
    onTaken() {},
    onChange(plan, from, to, isConverted) {
      made.push([from && [...path, ...from], to && [...newPathOf(plan, path), ...to], isConverted]);
    },
  };
}

/** No move crosses a list or a record, so a table keeps the indexes and record keys of its old path. */
function newPathOf({ way, newWay }: TablePlan, path: Path): Path {
  const indexes = path.filter((_, depth) => way[depth] === null);
  return newWay.map((key) => key ?? (indexes.shift() as string | number));
}

/** The moves of earlier steps and of one more, as moves from `old`. */
function joined(earlier: Moved[], next: Moved[], old: Table): Moved[] {
  const [onward, soFar] = [routesOf(next), routesOf(earlier)];
  const back = routesOf(earlier.map(([before, after]) => [after, before]));
  const filled = new Set(next.map(([, after]) => after && idOf(after)));
  const converted = new Set(next.filter(([, , isConverted]) => isConverted).map(([midway]) => idOf(midway)));
  // A key whose place another one takes must have been moved by hand, to where nobody knows.
  const moves = earlier
    .filter(([, midway]) => !midway || !filled.has(idOf(follow(midway, onward))) || onward.has(idOf(midway)))
    .map(
      ([before, midway, isConverted]): Moved => [
        before,
        midway && follow(midway, onward),
        isConverted || converted.has(idOf(midway)),
      ],
    );
  for (const [midway, after, isConverted] of next) {
    if (midway && back.has(idOf(midway))) continue;
    const before = midway && follow(midway, back);
    // A table that an earlier move made is nowhere in the old document.
    const isOld = before && valueAt(old, before) !== undefined && idOf(follow(before, soFar)) === idOf(midway);
    if (!midway || isOld) moves.push([before, after, isConverted]);
  }
  return moves;
}

type Routes = Map<string, Path | undefined>;

function routesOf(moves: Moved[]): Routes {
  return new Map(moves.filter(([before]) => before).map(([before, after]) => [idOf(before), after]));
}

/** Where a path leads, by the route of its longest beginning that has one. */
function follow(path: Path, routes: Routes): Path | undefined {
  for (let length = path.length; length > 0; length--) {
    const id = idOf(path.slice(0, length));
    if (routes.has(id)) return routes.get(id)?.concat(path.slice(length));
  }
  return path;
}

function idOf(path: unknown[] | undefined): string {
  return JSON.stringify(path ?? null);
}
