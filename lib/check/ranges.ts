// A marker with a range, as a schema, and what several such schemas have in common.
import * as v from "valibot";
import { compareReleases, isInRange, type Range } from "../base/release.js";
import type { Action, Schema } from "../core/internal.js";

/** The type of the check that stands for a range. */
export const IN_RANGE = "release_range";

interface RangeCheck extends Action {
  range: Range;
  /** The marker's own value, which makes the best sample. */
  value: string | number;
}

export function rangeSchema(range: Range, value: string | number): Schema {
  const check = { ...v.check((found: unknown) => isInRange(range, found)), type: IN_RANGE, range, value };
  const [[least = 0], [major = 0, ...minor]] = range;
  // Bounds that the proof can set against those of a field which an older version has under the same key.
  const bounded = v.pipe(v.number(), v.minValue(least), v.ltValue(minor.some(Boolean) ? major + 1 : major));
  return v.pipe(v.union([v.string(), bounded, v.bigint()]), check as never);
}

/** Releases to try, or nothing if the ranges do not meet. If they do, the highest lower bound lies in all. */
export function commonReleases(checks: Action[]): (string | number)[] | undefined {
  const ranges = checks as RangeCheck[];
  const meet = ranges.every(({ range: [from] }) =>
    ranges.every(({ range: [, below] }) => compareReleases(from, below) < 0),
  );
  if (!meet) return undefined;
  const texts = [...ranges.map(({ value }) => String(value)), ...ranges.map(({ range: [from] }) => from.join("."))];
  return [...texts, ...texts.map(Number)];
}
