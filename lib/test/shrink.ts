// Makes a stored form as small as it can be while it still shows something.
import type { Path } from "../base/error.js";
import { patched, valueAt } from "../base/values/paths.js";
import { isPlain } from "../base/values/table.js";
import type { FastCheck } from "./generate/fast-check.js";
import { placesIn } from "./generate/places.js";
import type { Plan } from "./generate/plan.js";
import { isThere, simplest } from "./generate/values.js";

const MOST_ATTEMPTS = 1500;
/** fast-check has hundreds of ideas for a long string. The boldest come first. */
const IDEAS_FOR_A_SCALAR = 12;

export async function shrink(
  plan: Plan,
  start: unknown,
  shows: (stored: unknown) => Promise<boolean>,
  fc: FastCheck,
): Promise<unknown> {
  let smallest = start;
  let attempts = 0;

  const improve = async (path: Path): Promise<boolean> => {
    const part = valueAt(smallest, path);
    const known = placesIn(plan, smallest).filter((place) => `${place.path}` === `${path}`);
    const ideas = [
      ...(typeof path.at(-1) === "string" ? [undefined] : []),
      ...known.flatMap((place) => plainValues(place.plan)).sort((a, b) => sizeOf(a) - sizeOf(b)),
      ...lesserValues(part, fc),
    ];
    for (const value of ideas.filter((idea) => sizeOf(idea) < sizeOf(part))) {
      const candidate = patched(smallest, [{ path, value }]);
      if (attempts++ >= MOST_ATTEMPTS) return false;
      if (!(await shows(candidate))) continue;
      smallest = candidate;
      return true;
    }
    return false;
  };
  const visit = async (path: Path): Promise<void> => {
    while (attempts < MOST_ATTEMPTS && (await improve(path)));
    for (const key of keysOf(valueAt(smallest, path))) if (attempts < MOST_ATTEMPTS) await visit([...path, key]);
  };

  // One part may be needed only as long as another is there.
  for (let before: unknown; before !== smallest; ) {
    before = smallest;
    await visit([]);
  }
  return smallest;
}

/** What the plan has for a place. Unlike a shortened string, these are sure to fit, and easy to read. */
function plainValues(plan: Plan): unknown[] {
  if (plan.kind === "leaf") return [...plan.edges, ...plan.values.slice(0, 3)];
  return (plan.kind === "choice" ? plan.options : [plan]).map((option) => simplest(option)).filter(isThere);
}

function lesserValues(value: unknown, fc: FastCheck): unknown[] {
  if (Array.isArray(value)) {
    const half = Math.ceil(value.length / 2);
    const withoutOne = value.slice(0, IDEAS_FOR_A_SCALAR).map((_, index) => value.toSpliced(index, 1));
    return [value.slice(0, half), value.slice(half), ...withoutOne];
  }
  if (typeof value === "string") {
    // Only parts of it: "b" is no better for being spelt " ".
    const parts = [value.slice(0, value.length / 2), value.slice(1), value.slice(0, -1)];
    return parts.filter((part) => !/[\ud800-\udfff]/u.test(part));
  }
  const integers = fc.maxSafeInteger();
  if (!integers.canShrinkWithoutContext(value)) return [];
  return [...integers.shrink(value, undefined).take(IDEAS_FOR_A_SCALAR)].map((shrunk) => shrunk.value);
}

function keysOf(value: unknown): Path {
  if (Array.isArray(value)) return [...value.keys()];
  return isPlain(value) ? Object.keys(value) : [];
}

/** Fewer parts count most, then shorter scalars. */
const WEIGHT_OF_A_PART = 1000;

export function sizeOf(value: unknown): number {
  if (value === undefined) return 0;
  if (typeof value === "string") return WEIGHT_OF_A_PART + value.length;
  if (typeof value === "number") return WEIGHT_OF_A_PART + `${value}`.length + Math.log10(1 + Math.abs(value) || 1);
  const parts = Array.isArray(value) || isPlain(value) ? Object.values(value) : [];
  return parts.reduce((sum: number, part) => sum + sizeOf(part), WEIGHT_OF_A_PART);
}
