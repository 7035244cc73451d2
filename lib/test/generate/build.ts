// Turns a version's schema into a plan.
import * as v from "valibot";
import type { Path } from "../../base/error.js";
import {
  ANYTHING,
  fixedTarget,
  headOf,
  recursionOf,
  type Schema,
  type Shape,
  shapeOf,
  whenAbsent,
} from "../../core/internal.js";
import type { Version } from "../../index.js";
import { allOf, type Candidates, joined } from "./candidates.js";
import type { Chance } from "./fast-check.js";
import { intersection } from "./intersection.js";
import { leafOf } from "./leaf.js";
import { ANY_KEY, type Leaf, type Node, optionsOf, type Plan } from "./plan.js";
import { candidatesFor, numbersFor } from "./scalars.js";
import { actionsOf, nameOf, type Site, sizesAt, stepsOf, within } from "./site.js";
import { tourOf } from "./values.js";

export interface Planning {
  chance: Chance;
  isStorable(value: unknown): boolean;
  /** Told of each nested chain, and where it stands. */
  onChain(head: Version, path: Path): void;
}

interface Builder extends Planning {
  count: number;
  mostRounds: number;
  isRecursive: boolean;
  /** The targets of lazy schemas so far. */
  followed: Set<Schema>;
}

/**
 * In nodes. A small plan goes round its recursions twice, and any other once. In a large one, a lazy schema that comes
 * again is sparse, and beyond the greatest size it is left out. Schemas that all name each other have no other end.
 */
const SIZES = { small: 60, large: 300, greatest: 3000 };
export function planOf({ schema, strict }: Version, planning: Planning): Plan {
  const site = {
    path: [],
    strict,
    isOptional: false,
    isRepeat: false,
    isSparse: false,
    pipes: [],
    around: [],
    rounds: 0,
  };
  const once = { ...planning, count: 0, mostRounds: 1, isRecursive: false, followed: new Set<Schema>() };
  const plan = build(schema, site, once);
  const hasRoom = once.isRecursive && once.count < SIZES.small;
  return hasRoom ? build(schema, site, { ...once, count: 0, mostRounds: 2, followed: new Set() }) : plan;
}

function build(schema: Schema, outer: Site, builder: Builder): Plan {
  if (outer.isSparse && outer.isOptional) return nothing(outer, builder);
  const site = { ...outer, around: [...outer.around, schema] };
  const shape = shapeOf(schema);
  const option = (part: Schema): Plan => build(part, { ...site, isOptional: false }, builder);
  const choice = (options: Plan[]): Plan => ({ ...nodeAt(site, builder), kind: "choice", options });
  switch (shape.kind) {
    case "leaf":
      return NOTHING_STORED.includes(schema.type) ? nothing(site, builder) : leaf(schema, site, builder);
    case "table":
      return table(shape, site, builder);
    case "list":
      return list(shape, site, builder);
    case "collection":
      return collection(schema, shape.parts[0], site, builder);
    case "wrapper": {
      if (shape.refuses.length) return build(shape.parts[0], { ...site, pipes: [...site.pipes, schema] }, builder);
      return shape.passes.includes(null)
        ? choice([option(shape.parts[0]), option(v.null())])
        : build(shape.parts[0], site, builder);
    }
    case "fallback":
      return build(shape.parts[0], site, builder);
    case "union":
    case "variant":
      return choice(shape.parts.map(option));
    case "intersect": {
      const sides = shape.parts.map(option);
      const [first = choice([]), ...others] = sides;
      if (!sides.flatMap(optionsOf).every(({ kind }) => kind === "table"))
        return leaf(schema, site, builder, allOf(sides.flatMap(tourOf)));
      return choice([others.reduce((all, side) => intersection(all, side, () => builder.count++), first)]);
    }
    case "pipe":
      return pipe(schema, shape, site, builder);
    case "lazy":
      return lazy(schema, shape.resolve, site, builder);
    case "chain": {
      // The outer steps see only the newest version of a nested value. The older ones are tested with their own chain.
      const head = headOf(shape);
      builder.onChain(head, site.path);
      const inner = { ...site, strict: head.strict, isOptional: false, isRepeat: true };
      return choice([build(head.schema, inner, builder)]);
    }
  }
}

function lazy(schema: Schema, getter: (input: unknown) => Schema, site: Site, builder: Builder): Plan {
  const target = fixedTarget(getter);
  if (!target) return { ...leaf(schema, site, builder, unseen(getter, site, builder)), doubt: "unseen" };
  const hasComeRound = site.around.includes(target) || !!recursionOf(getter, site.around);
  const rounds = site.rounds + Number(hasComeRound);
  const isKnown = hasComeRound || builder.followed.has(target);
  if (rounds > builder.mostRounds || (isKnown && builder.count > SIZES.greatest)) return nothing(site, builder);
  builder.followed.add(target);
  builder.isRecursive ||= hasComeRound;
  const isSparse = site.isSparse || (isKnown && builder.count > SIZES.large);
  const isRepeat = site.isRepeat || hasComeRound || isSparse;
  return build(target, { ...site, around: [...site.around, getter], rounds, isRepeat, isSparse }, builder);
}

function nothing(site: Site, builder: Builder): Plan {
  return { ...nodeAt(site, builder), kind: "choice", options: [] };
}

const NOTHING_STORED = ["never", "undefined", "void"];

function nodeAt({ path, isOptional, isRepeat }: Site, builder: Builder): Node {
  return { id: builder.count++, path, isOptional, isRepeat };
}

function leaf(schema: Schema, site: Site, builder: Builder, guesses?: Candidates): Leaf {
  const { values } = shapeOf(schema);
  const checks = actionsOf(site);
  const isClosed = !!values || ["boolean", "null", "nan"].includes(schema.type);
  const rules = { schemas: [schema, ...site.pipes], strict: site.strict, checks, isClosed, ...builder };
  const own = guesses ?? (values ? allOf(values) : candidatesFor(schema.type, nameOf(site), checks, builder.chance));
  return leafOf(nodeAt(site, builder), rules, isClosed ? own : joined(fromLaterSteps(site, builder), own));
}

/** A pipe may turn text into what a later schema or check reads, as in `v.pipe(v.string(), v.toNumber(), ...)`. */
function fromLaterSteps(site: Site, builder: Builder): Candidates {
  const checks = actionsOf(site);
  if (!checks.some(({ kind }) => kind === "transformation")) return allOf([]);
  const later = site.pipes.flatMap(stepsOf).filter((step): step is Schema => step.kind === "schema");
  const apart = { ...builder, isStorable: () => true, onChain() {} };
  const values = later.flatMap((schema) => tourOf(build(schema, { ...site, pipes: [] }, apart)));
  const hasNumbers = checks.some(({ type, requirement }) => type.endsWith("_value") && typeof requirement === "number");
  const numbers = hasNumbers ? numbersFor(nameOf(site), checks).edges.flat() : [];
  const spellings = (value: unknown): unknown[] => [value, spelled(value)];
  return { ordinary: [], edges: [...values, ...numbers].map(spellings), others: [] };
}

function spelled(value: unknown): string | undefined {
  if (value instanceof Date) return value.toISOString();
  try {
    return typeof value === "object" ? JSON.stringify(value) : String(value);
  } catch {
    return undefined;
  }
}

function pipe(schema: Schema, { parts }: Shape & { kind: "pipe" }, site: Site, builder: Builder): Plan {
  const [first, second] = parts;
  const isPassedOn = ["unknown", "any"].includes(first.type) && second?.kind === "schema";
  const plan = build(isPassedOn ? second : first, { ...site, pipes: [...site.pipes, schema] }, builder);
  const transforms = stepsOf(schema).some(({ kind }) => kind === "transformation");
  return transforms ? { ...plan, transform: schema } : plan;
}

/** What an open table holds besides its own keys. No step is likely to mean anything by it. */
const FURTHER_KEY = "further_key";
const furtherValues = (): Candidates => ({ ordinary: ["text"], edges: [], others: [1, [true], { key: "text" }] });

type Container = Shape & { kind: "table" | "list" };

function table(shape: Container, site: Site, builder: Builder): Plan {
  const { entries, key } = shape;
  // A lax version lets further keys through, and a step between stored forms is given them.
  const rest = shape.rest ?? (site.strict || shape.sealed ? undefined : ANYTHING);
  const node = nodeAt(site, builder);
  const field = (name: string, schema: Schema, isOptional: boolean): [string, Plan] => [
    name,
    build(schema, within(site, name, isOptional), builder),
  ];
  // A record with a few known keys is a table of optional fields.
  const names = key && shapeOf(key).values?.map(String);
  const fields = new Map(
    names && rest
      ? names.map((name) => field(name, rest, true))
      : Object.entries(entries).map(([name, schema]) => field(name, schema, whenAbsent(schema) !== "refuse")),
  );
  if (names || !rest) return { ...node, kind: "table", fields, sizes: [0] };
  const keySite = { ...within(site, "key"), isRepeat: true };
  const keys = key
    ? leaf(key, keySite, builder, keysFrom(build(key, keySite, builder)))
    : leaf(v.picklist([FURTHER_KEY]), keySite, builder);
  const inner = within(site, ANY_KEY);
  const values = rest === ANYTHING ? leaf(rest, inner, builder, furtherValues()) : build(rest, inner, builder);
  return { ...node, kind: "table", fields, rest: { keys, values }, sizes: key ? sizesAt(site, 0) : [1, 0] };
}

function keysFrom(plan: Plan): Candidates {
  const leaves = optionsOf(plan).filter((option) => option.kind === "leaf");
  return { ...allOf(tourOf(plan)), ordinary: leaves.flatMap(({ values }) => values.slice(0, 3)) };
}

function list({ entries, rest }: Container, site: Site, builder: Builder): Plan {
  const node = nodeAt(site, builder);
  const items = Object.values(entries).map((schema, index) => build(schema, within(site, index), builder));
  if (!rest) return { ...node, kind: "list", items, sizes: [0] };
  const further = build(rest, within(site, items.length), builder);
  return { ...node, kind: "list", items, rest: further, sizes: sizesAt(site, items.length) };
}

/** A map or a set is made whole, from the list of its entries. */
function collection(schema: Schema, entries: Schema, site: Site, builder: Builder): Plan {
  const lists = tourOf(build(entries, { ...site, pipes: [] }, builder)) as [unknown, unknown][][];
  const made = lists.map((items) => (schema.type === "map" ? new Map(items) : new Set(items)));
  return leaf(schema, site, builder, allOf(made.some(({ size }) => size) ? made : []));
}

/** What a getter that looks at its input takes, as far as a few inputs show. */
function unseen(getter: (input: unknown) => Schema, site: Site, builder: Builder): Candidates {
  const anything = candidatesFor("unknown", nameOf(site), [], builder.chance);
  if (recursionOf(getter, site.around)) return anything;
  const inner = { ...site, around: [...site.around, getter] };
  const values = ["", 0, [], {}].flatMap((input) => {
    try {
      return tourOf(build(getter(input), inner, builder));
    } catch {
      return [];
    }
  });
  return joined(allOf(values), anything);
}
