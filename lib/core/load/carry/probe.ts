// Tells a value that a step handed on from one of its own that is merely equal: the step is called again with the old
// value slightly changed. If the change shows in the result, it was handed on.
import type { Path } from "../../../base/error.js";
import { isSame } from "../../../base/values/differences.js";
import { groupBy } from "../../../base/values/maps.js";
import { patched, valueAt } from "../../../base/values/paths.js";
import { isObject, isPlain } from "../../../base/values/table.js";
import { copyWithOrigins } from "../origins.js";
import type { Literal } from "./literals.js";
import type { Transformed } from "./transformed.js";
import type { History } from "./types.js";

/** Calls the step with another old value. */
export type Again = (value: unknown) => unknown;

/** A part of the step's result that equals these parts of the old value. */
export interface Suspect extends Literal {
  olds: Transformed[];
}

/**
 * The amounts by which values are changed, in rounds. A tiny one keeps a comparison as it was, in one direction or the
 * other. Whole ones are for a step that refuses those.
 */
const ROUNDS = [
  [2 ** -20, -(2 ** -20)],
  [1, -1],
];

/** The old part that each suspect is, or may be. One that is shown to be the step's own has none. */
export function sourcesOf(
  suspects: Suspect[],
  history: History,
  again: Again | undefined,
): Map<Suspect, Transformed | undefined> {
  const sources = new Map(suspects.map((suspect) => [suspect, suspect.olds[0]]));
  // A step that awaits acts on the world, so it is never given made-up data. It may have restored the stored form.
  if (!again) {
    for (const one of suspects) if (isSame(one.placeIn(history.whole.stored), one.returned)) sources.delete(one);
    return sources;
  }
  // There is only one other boolean, so those that are true and those that are false must change apart.
  for (let open of groupBy(suspects, ({ returned }) => typeof returned === "boolean" && `${returned}`).values()) {
    for (const amounts of ROUNDS) {
      const probes = open.length ? amounts.map((amount) => probe(open, amount, history, again)) : [];
      open = open.filter((suspect) => {
        const answers = probes.map((ask) => ask(suspect)).filter(({ part }) => part !== undefined);
        const source = answers.find((answer) => answer.source)?.source;
        if (source) sources.set(suspect, source);
        else if (
          showsOwn(
            suspect.returned,
            answers.map(({ part }) => part),
          )
        )
          sources.delete(suspect);
        return !answers.length;
      });
    }
  }
  return sources;
}

/** A constant stays, and what is computed varies. One and the same other value is another branch, which shows nothing. */
function showsOwn(returned: unknown, [first, ...more]: unknown[]): boolean {
  if (first === undefined) return false;
  return typeof first === "boolean" || isSame(first, returned) || !more.length || !isSame(first, more[0]);
}

/** Calls the step once. The answer is what it then has in a suspect's place, and the old part whose stand-in that is. */
function probe(
  suspects: Suspect[],
  amount: number,
  history: History,
  again: Again,
): (suspect: Suspect) => { part: unknown; source: Transformed | undefined } {
  const olds = [...new Set(suspects.map(({ olds }) => olds))].flat();
  // Each moves by another amount, so that no sum imitates a neighbour's stand-in.
  const standIns = new Map(olds.map((old, index) => [old, nudged(old.value, amount, index + 1)]));
  const result = tryStep(again, withStandIns(history.whole.value, standIns));
  const byStandIn = groupBy(olds, (old) => standIns.get(old));
  return (suspect) => {
    const part = suspect.placeIn(result);
    const candidates = isObject(part) ? suspect.olds : (byStandIn.get(part) ?? []);
    return {
      part,
      source: candidates.find((old) => isSame(standIns.get(old), part) && isSame(old.value, suspect.returned)),
    };
  };
}

function tryStep(again: Again, value: unknown): unknown {
  try {
    return again(value);
  } catch {
    return undefined;
  }
}

/** A copy of the old value. The deepest parts change first, as one that is only known to be `within` may hold them. */
function withStandIns(whole: unknown, standIns: Map<Transformed, unknown>): unknown {
  const deepestFirst = [...standIns.keys()].sort((a, b) => b.within.length - a.within.length);
  let value = whole;
  for (const level of groupBy(deepestFirst, ({ within }) => within.length).values()) {
    const patches = [...groupBy(level, ({ within }) => JSON.stringify(within)).values()].map((olds) => {
      const path = olds[0]?.within as Path;
      const byValue = new Map(olds.map((old) => [old.value, old]));
      const objects = olds.filter((old) => isObject(old.value));
      const replace = (part: unknown): unknown => {
        const old = byValue.get(part) ?? objects.find((one) => isSame(one.value, part));
        return old ? standIns.get(old) : mapInside(part, replace, replace);
      };
      return { path, value: replace(valueAt(value, path)) };
    });
    value = patched(value, patches);
  }
  return copyWithOrigins(value);
}

function nudged(value: unknown, amount: number, times: number): unknown {
  const whole = Math.sign(amount) * times;
  switch (typeof value) {
    case "number":
      return value + (Math.abs(amount) < 1 ? amount * times * (Math.abs(value) + 1) : whole);
    case "bigint":
      return value + BigInt(whole);
    case "string":
      return amount > 0 ? `${value}${times}` : `${times}${value}`;
    case "boolean":
      return !value;
    default:
      return value instanceof Date ? new Date(+value + whole) : mapInside(value, (part) => nudged(part, amount, times));
  }
}

type Mapper = (part: unknown) => unknown;

function mapInside(value: unknown, map: Mapper, mapKey: Mapper = (key) => key): unknown {
  const entries = (all: [unknown, unknown][]): [unknown, unknown][] =>
    all.map(([key, part]) => [mapKey(key), map(part)]);
  if (value instanceof Map) return new Map(entries([...value]));
  if (value instanceof Set) return new Set([...value].map(map));
  if (Array.isArray(value)) return value.map(map);
  return isPlain(value) ? Object.fromEntries(entries(Object.entries(value))) : value;
}
