// Judges a default or a fallback function whose result cannot be stored, and which therefore runs at every read.
// `() => new Set()` does no harm there, while `() => new Date()` would make a record read differently each time.
import { isSame } from "../base/values/differences.js";
import { isObject } from "../base/values/table.js";

/** By two results of the function. A clock gives the same twice, so whatever looks like its reading counts too. */
export function mayVary(first: unknown, second: unknown): boolean {
  return !isSame(first, second) || mayTellTime(first);
}

function mayTellTime(value: unknown): boolean {
  if (value instanceof Date) return mayBeNow(value.getTime());
  if (typeof value === "number" || typeof value === "bigint")
    return MILLISECONDS_PER_UNIT.some((unit) => mayBeNow(Number(value) * unit));
  if (typeof value === "string")
    return STARTS_WITH_DATE.test(value) ? mayBeNow(Date.parse(value.slice(0, 10))) : HAS_YEAR_OR_HOUR.test(value);
  if (value instanceof Map || value instanceof Set) return [...value].some(mayTellTime);
  return isObject(value) && Object.values(value).some(mayTellTime);
}

/** Seconds, milliseconds, microseconds and nanoseconds. */
const MILLISECONDS_PER_UNIT = [1e3, 1, 1e-3, 1e-6];
const STARTS_WITH_DATE = /^\d{4}-\d\d-\d\d/;
const HAS_YEAR_OR_HOUR = /\d{4}|\d:\d\d/;

/** The bounds are fixed, so that a verdict never changes. They leave out 1970 and 9999, which stand for "never". */
function mayBeNow(milliseconds: number): boolean {
  const year = new Date(milliseconds).getUTCFullYear();
  return year >= 2024 && year < 2200;
}
