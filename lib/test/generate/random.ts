// Random documents, for what only a combination of values shows.
import type { Arbitrary } from "fast-check";
import { clamp } from "./bounds.js";
import { type Chance, type FastCheck, sample } from "./fast-check.js";
import { type Leaf, type Plan, partsOf, restOf } from "./plan.js";
import { numberRange } from "./scalars.js";
import { assemble, type Container, isThere, simplest } from "./values.js";

/** The values of a leaf that the step is known to take. Any other would spoil the whole document. */
export type Taken = (leaf: Leaf) => unknown[];

const LONGEST_LIST = 3;
const NUMBERS = { least: -5000, most: 5000 };

export function randomValues(plan: Plan, taken: Taken, count: number, chance: Chance): unknown[] {
  return sample(chance, arbitraryOf(plan, taken, chance.fc), count).filter(isThere);
}

function arbitraryOf(plan: Plan, taken: Taken, fc: FastCheck): Arbitrary<unknown> {
  if (simplest(plan) === undefined) return fc.constant(undefined);
  const present = presentValues(plan, taken, fc);
  return plan.isOptional ? fc.option(present, { nil: undefined, freq: 3 }) : present;
}

function presentValues(plan: Plan, taken: Taken, fc: FastCheck): Arbitrary<unknown> {
  if (plan.kind === "leaf") return leafValues(plan, taken(plan), fc);
  if (plan.kind !== "choice") return containers(plan, taken, fc);
  const possible = plan.options.filter((option) => isThere(simplest(option)));
  return fc.oneof(...possible.map((option) => arbitraryOf(option, taken, fc)));
}

function containers(plan: Container, taken: Taken, fc: FastCheck): Arbitrary<unknown> {
  const rest = restOf(plan);
  const named = partsOf(plan).filter((part) => part !== rest);
  const minLength = Math.min(...plan.sizes);
  const maxLength = Math.max(minLength, Math.min(LONGEST_LIST, Math.max(...plan.sizes)));
  const further = rest ? fc.array(arbitraryOf(rest, taken, fc), { minLength, maxLength }) : fc.constant([]);
  const positions = new Map(named.map((part, position) => [part, position]));
  return fc.tuple(fc.tuple(...named.map((part) => arbitraryOf(part, taken, fc))), further).map(([parts, more]) => {
    const items = more.filter(isThere);
    return assemble(plan, items.length, (part, index) =>
      part === rest ? items[index] : parts[positions.get(part) as number],
    );
  });
}

function leafValues(leaf: Leaf, taken: unknown[], fc: FastCheck): Arbitrary<unknown> {
  const [ordinary] = leaf.values;
  const known = fc.constantFrom(...(taken.length ? taken : leaf.values));
  // Edges, and values that the step names, come more often, or no two of them would ever meet.
  const favoured = [leaf.isClosed ? [] : leaf.edges, leaf.named ?? []]
    .map((values) => values.filter((value) => taken.includes(value)))
    .flatMap((values) => (values.length ? fc.constantFrom(...values) : []));
  const listed = fc.oneof(known, ...favoured);
  const fresh = leaf.isClosed || taken.length < leaf.values.length ? undefined : freshValues(leaf, fc);
  if (!fresh) return listed;
  const allowed = fresh.map((value) => (leaf.accepts(value) ? value : ordinary));
  return fc.oneof({ arbitrary: listed, weight: 3 }, allowed);
}

function freshValues({ values: [ordinary], checks }: Leaf, fc: FastCheck): Arbitrary<unknown> | undefined {
  if (typeof ordinary === "string") return fc.string({ size: "small" });
  if (typeof ordinary !== "number") return undefined;
  const { least, most } = numberRange(checks);
  const [min, max] = [Math.ceil(clamp(least, NUMBERS)), Math.floor(clamp(most, NUMBERS))];
  return min <= max ? fc.integer({ min: min + 0, max: max + 0 }) : undefined;
}
