// Values that may pass a schema without parts. Where no bound says otherwise they stay moderate: a step that fails
// only on 1e308 is sound, and one that makes a list of so many items must not run out of memory.
import type { Action } from "../../core/internal.js";
import { clamp, hasCheck, type Range, requirementsOf, valueRange } from "./bounds.js";
import { allOf, alone, type Candidates, joined } from "./candidates.js";
import type { Chance } from "./fast-check.js";
import { stringsFor } from "./strings.js";

const DAY = 86_400_000;
const SOME_TIME = Date.UTC(2020, 0, 2, 3, 4, 5, 678);
/** TOML has bigints only beyond 2^53. */
const HUGE = 2n ** 60n;

/** `type` is valibot's name for the schema, and `name` is the key that it stands under. */
export function candidatesFor(type: string, name: string, checks: Action[], chance: Chance): Candidates {
  switch (type) {
    case "string":
      return stringsFor(name, checks, chance);
    case "number":
      return numbersFor(name, checks);
    case "bigint":
      return bigintsFor(checks);
    case "date":
      return datesFor(checks);
    case "boolean":
      return allOf([true, false]);
    case "null":
      return allOf([null]);
    case "nan":
      return allOf([NaN]);
    default: {
      // The schema is the author's own, or takes anything.
      const scalars = joined(stringsFor(name, checks, chance), numbersFor(name, checks));
      const others = [true, [name], { key: name }, null, [], {}, new Date(SOME_TIME), Uint8Array.of(0, 1, 255), HUGE];
      return joined({ ...scalars, edges: [[numberOf(name)]] }, allOf(others));
    }
  }
}

/** A small number that differs from key to key, so that a sample shows which field a value came from. */
function numberOf(name: string): number {
  return [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 89, 0) + 10;
}

export function numberRange(checks: Action[]): Range {
  return valueRange(checks, hasCheck(checks, "integer", "safe_integer") ? 1 : 1 / 1024);
}

export function numbersFor(name: string, checks: Action[]): Candidates {
  const range = numberRange(checks);
  const [unit = 1] = requirementsOf(checks, "multiple_of").map(Number);
  // Adding zero turns -0 into 0.
  const near = (number: number): number[] =>
    [number, Math.ceil(number / unit) * unit, Math.floor(number / unit) * unit].map((one) => one + 0);
  const within = (number: number): number[] => near(clamp(number, range));
  const { least, most } = range;
  const some = numberOf(name);
  const named = requirementsOf(checks, "value", "values").map(Number);
  const inside = [some, some + 1, 2, 3, (least + most) / 2, least + some, most - some];
  return {
    ordinary: [...named, ...inside.filter(Number.isFinite).flatMap(near)],
    edges: [
      ...named.map(alone),
      Number.isFinite(least) ? near(least) : within(-1),
      Number.isFinite(most) ? near(most) : within(70_000),
      [0],
      [1.5, 0.5, least + 0.5, most - 0.5].filter(Number.isFinite),
    ],
    others: [1, 100, 1000, -1000].flatMap(within),
  };
}

function bigintsFor(checks: Action[]): Candidates {
  const bounds = checks.flatMap(({ requirement }) => requirement).filter((bound) => typeof bound === "bigint");
  return {
    ordinary: [12n, 2n, HUGE, HUGE + 1n],
    edges: [...bounds.map((bound) => [bound, bound + 1n, bound - 1n]), [0n], [HUGE], [-1n, -HUGE]],
    others: [],
  };
}

function datesFor(checks: Action[]): Candidates {
  const range = valueRange(checks, 1);
  const within = (time: number): Date => new Date(clamp(time, range));
  const { least, most } = range;
  return {
    ordinary: [SOME_TIME, SOME_TIME + 400 * DAY, ...requirementsOf(checks, "value", "values").map(Number)].map(within),
    edges: [Number.isFinite(least) ? least : -DAY, Number.isFinite(most) ? most : Date.UTC(2100, 11, 31)]
      .map(within)
      .map(alone),
    others: [within(0)],
  };
}
