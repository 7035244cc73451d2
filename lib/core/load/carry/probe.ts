// Tells a value that a step handed on from one of its own that is merely equal: the step is called again with the old
// value slightly changed. If the change shows in the result, it was handed on.
import type { Path } from "../../../base/error.js";
import { mapParts } from "../../../base/values/copy.js";
import { isSame } from "../../../base/values/differences.js";
import { groupBy } from "../../../base/values/maps.js";
import { patched, valueAt } from "../../../base/values/paths.js";
import { getOwn, isObject } from "../../../base/values/table.js";
import { copyWithOrigins } from "../origins.js";
import type { Transformed } from "./transformed.js";
import type { History } from "./types.js";

/** Calls the step with another old value. */
export type Again = (value: unknown) => unknown;

/** A part of the step's result that equals these parts of the old value. */
export interface Doubt {
  path: Path;
  returned: unknown;
  olds: Transformed[];
}

/** A tiny change keeps comparisons as they were, in one direction or the other. A whole one keeps integers. */
const NUDGES = [2 ** -20, -(2 ** -20), 7];

/** Those of the doubtful parts that are shown to be the step's own. */
export function stepsOwn(doubts: Doubt[], returned: unknown, history: History, again: Again | undefined): Set<Doubt> {
  // A step that awaits acts on the world, so it is never given made-up data. It may have restored the stored form.
  if (!again) {
    const { stored } = history.whole;
    return new Set(
      doubts.filter(
        ({ path, returned: part }) => hasPlace(stored, returned, path) && isSame(valueAt(stored, path), part),
      ),
    );
  }
  const own = new Set<Doubt>();
  // There is only one other boolean, so those that are true and those that are false must change apart.
  for (let open of groupBy(doubts, (doubt) => typeof doubt.returned === "boolean" && `${doubt.returned}`).values()) {
    for (const amount of NUDGES) {
      if (!open.length) break;
      const { value, standIns } = nudgedValue(open, amount, history);
      const result = tryStep(again, value);
      const answered = new Set(open.filter(({ path }) => hasPlace(result, returned, path)));
      for (const doubt of answered) if (!isSame(valueAt(result, doubt.path), standIns.get(doubt.olds))) own.add(doubt);
      open = open.filter((doubt) => !answered.has(doubt));
    }
  }
  return own;
}

function tryStep(again: Again, value: unknown): unknown {
  try {
    return again(value);
  } catch {
    return undefined;
  }
}

/** Whether `other` has something at a path of `returned`, in lists of the same lengths. */
function hasPlace(other: unknown, returned: unknown, [key, ...rest]: Path): boolean {
  if (key === undefined || other === undefined) return other !== undefined;
  const isAsLong = !Array.isArray(returned) || returned.length === getOwn(other, "length");
  return isAsLong && hasPlace(getOwn(other, key), getOwn(returned, key), rest);
}

/** The old value with a stand-in for each value in doubt. Each moves by another amount, so that no sum imitates one. */
function nudgedValue(
  doubts: Doubt[],
  amount: number,
  { whole }: History,
): { value: unknown; standIns: Map<unknown, unknown> } {
  const standIns = new Map<unknown, unknown>();
  const changes: { within: Path; from: unknown; to: unknown }[] = [];
  for (const { olds, returned } of doubts) {
    if (standIns.has(olds)) continue;
    const to = nudged(returned, amount * (standIns.size + 1));
    standIns.set(olds, to);
    for (const { within } of olds) changes.push({ within, from: returned, to });
  }
  const byPlace = [...groupBy(changes, ({ within }) => JSON.stringify(within)).values()];
  const patches = byPlace.map((here) => {
    const path = here[0]?.within as Path;
    const byValue = new Map(here.map(({ from, to }) => [from, to]));
    const objects = here.filter(({ from }) => isObject(from));
    const replace = (part: unknown): unknown =>
      byValue.get(part) ?? objects.find(({ from }) => isSame(from, part))?.to ?? mapInside(part, replace);
    return { path, value: replace(valueAt(whole.value, path)) };
  });
  return { value: copyWithOrigins(patched(whole.value, patches)), standIns };
}

function nudged(value: unknown, amount: number): unknown {
  const whole = Math.round(amount % 1 ? amount / (NUDGES[0] as number) : amount);
  switch (typeof value) {
    case "number":
      return value + (amount % 1 ? amount * (Math.abs(value) + 1) : amount);
    case "bigint":
      return value + BigInt(whole);
    case "string":
      return `${value}${whole}`;
    case "boolean":
      return !value;
    default:
      return value instanceof Date ? new Date(+value + whole) : mapInside(value, (part) => nudged(part, amount));
  }
}

function mapInside(value: unknown, map: (part: unknown) => unknown): unknown {
  if (value instanceof Map) return new Map([...value].map(([key, part]) => [key, map(part)]));
  return value instanceof Set ? new Set([...value].map(map)) : mapParts(value, map);
}
