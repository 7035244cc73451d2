// A sample that showed "this may be of any length" would be too long to read. So it names the places that have no upper
// limit, and they are grown again on every run: a new `v.maxLength` or `v.maxValue` is a narrowing like any other.
import type { Path } from "../../base/error.js";
import { isWithin, patched, valueAt } from "../../base/values/paths.js";
import { documentOf, storedOf } from "../../core/internal.js";
import { hasCheck } from "../generate/bounds.js";
import { type Place, placesIn } from "../generate/places.js";
import type { Plan } from "../generate/plan.js";
import { type Document, open, type Stage, written } from "../stage.js";

/** Part of the file's format: a place is unlimited if it loads at this size. Each lies just beyond a round bound. */
const LARGEST = { text: 10_001, list: 1001, number: Number.MAX_SAFE_INTEGER };

interface Growth {
  least: number;
  most: number;
  at(size: number): unknown;
}

function growthOf(value: unknown): Growth | undefined {
  if (typeof value === "number") return { least: Math.floor(value), most: LARGEST.number, at: (size) => size };
  if (typeof value === "string")
    return { least: value.length, most: LARGEST.text, at: (size) => value.padEnd(size, "a") };
  if (!Array.isArray(value) || !value.length) return undefined;
  const at = (size: number): unknown[] => Array.from({ length: size }, (_, index) => value[index % value.length]);
  return { least: value.length, most: LARGEST.list, at };
}

/** The unlimited places of a sample. `tried` has those that earlier samples had, and gains this one's. */
export function unlimitedIn(stage: Stage, document: Document, tried: Set<Plan>): Path[] {
  const made = open(stage, document);
  if (!made) return [];
  const places = placesIn(stage.plan, storedOf(made.reading));
  const content = documentOf(made.reading);
  const unlimited: Path[] = [];
  for (const place of places) {
    const growth = growthOf(place.value);
    if (!growth || tried.has(place.plan) || !isSafeToGrow(place, places)) continue;
    tried.add(place.plan);
    const grown = withValue(stage, content, place.path, growth.at(growth.most));
    if (grown !== undefined && open(stage, grown)) unlimited.push(place.path);
  }
  return unlimited;
}

/** A pattern may take very long to refuse a long text, and a transform may count up to a number. */
function isSafeToGrow({ plan, path, value }: Place, places: Place[]): boolean {
  if (plan.isRepeat || plan.kind === "choice") return false;
  if (plan.kind === "leaf" && (plan.isClosed || hasCheck(plan.checks, "regex"))) return false;
  return typeof value !== "number" || !places.some((outer) => outer.plan.transform && isWithin(path, outer.path));
}

/** If the place has a limit now, the sample with that place just beyond it. */
export function beyondLimit(stage: Stage, document: Document, path: Path): Document | undefined {
  const made = open(stage, document);
  const content = made && documentOf(made.reading);
  const growth = growthOf(valueAt(content, path));
  if (!growth) return undefined;
  const refusedAt = (size: number): Document | undefined => {
    const grown = withValue(stage, content, path, growth.at(size));
    return grown === undefined || open(stage, grown) ? undefined : grown;
  };
  let { least: taken, most: refused } = growth;
  if (refusedAt(refused) === undefined) return undefined;
  while (refused - taken > 1) {
    const middle = taken + Math.floor((refused - taken) / 2);
    if (refusedAt(middle) === undefined) taken = middle;
    else refused = middle;
  }
  return refusedAt(refused);
}

/** Nothing if the format cannot write it. */
function withValue(stage: Stage, content: unknown, path: Path, value: unknown): Document | undefined {
  try {
    return written(stage, stage.version, patched(content, [{ path, value }]));
  } catch {
    return undefined;
  }
}
