// What a default or a fallback function makes, such as an id or the time, differs from one read to the next. So a write
// stores it: given `{}` for `v.object({ at: v.optional(v.number(), Date.now) })`, it stores `{ at: 1767225600000 }`.
import { getDefault, pipe } from "valibot";
import type { Path } from "../base/error.js";
import { invalidValue } from "../base/invalid-value.js";
import { isSame } from "../base/values/differences.js";
import { entryOf } from "../base/values/maps.js";
import { type Patch, patched } from "../base/values/paths.js";
import { getOwn } from "../base/values/table.js";
import {
  canStore,
  headOf,
  type Reading,
  readersWithin,
  readPartAs,
  type Schema,
  type Shape,
  shapeOf,
  storedOf,
  transforms,
} from "../core/internal.js";
import type { Format, Version } from "../index.js";
import type { Field } from "./layout.js";
import { needsRecord, outlineOf, type Part } from "./outline.js";
import { mayVary } from "./varying.js";

/** Whether a field's value may be anything but its stored form. */
export function isDerived({ schema, strict }: Version, field: Field): boolean {
  const shape = shapeOf(schema);
  const isDeclared = shape.kind === "table" && field !== null && Object.hasOwn(shape.entries, field);
  return transforms(isDeclared ? (shape.entries[field] as Schema) : schema, strict);
}

export function hasDefaultFunction(part: Part): boolean {
  return typeof getOwn(part, "default") === "function" || typeof getOwn(part, "fallback") === "function";
}

const answers = /* @__PURE__ */ new WeakMap<Schema, boolean>();

/** Whether a default or a fallback function may run anywhere in a schema. */
export function makesDefaults(schema: Schema): boolean {
  return entryOf(answers, schema, holdsDefaultFunction);
}

function holdsDefaultFunction(schema: Schema, entered = new Set<Version>()): boolean {
  return outlineOf(schema).some(({ part }) => {
    if (hasDefaultFunction(part) || needsRecord(part)) return true;
    const shape = shapeOf(part);
    if (shape.kind !== "chain" || entered.has(headOf(shape))) return false;
    return holdsDefaultFunction(headOf(shape).schema, entered.add(headOf(shape)));
  });
}

/** A part of a stored form, on the way through its schema. */
interface Spot {
  stored: unknown;
  path: Path;
  strict: boolean;
  /** That of the whole record. */
  format: Format;
  /** The top-level fields that keys are taken from. */
  keyFields: Set<Field>;
}

/** What to store in place of the functions that a reading ran. Throws `invalid-value` where that cannot be done. */
export function madeDefaults(reading: Reading, keyFields: Set<Field>): Patch[] {
  const { version, nested, input } = reading;
  if (!makesDefaults(version.schema)) return [];
  return madeIn(version.schema, {
    stored: nested ? storedOf(reading) : input,
    path: [],
    strict: version.strict,
    format: version.format,
    keyFields,
  });
}

function madeIn(schema: Schema, spot: Spot): Patch[] {
  if (!makesDefaults(schema)) return [];
  const { stored } = spot;
  const shape = shapeOf(schema);
  switch (shape.kind) {
    case "chain":
      return madeIn(headOf(shape).schema, { ...spot, strict: headOf(shape).strict });
    case "fallback":
      return fallsBack(schema, stored) ? madeByFallback(schema, spot) : madeWithin(schema, spot);
    case "wrapper": {
      const takesDefault = shape.passes.includes(stored) || (stored === undefined && schema.type === "exact_optional");
      return takesDefault ? madeByDefault(schema, shape, spot) : madeWithin(schema, spot);
    }
    case "list":
      return madeInList(schema, Object.keys(shape.entries).length, spot);
    case "collection":
      return madeInCollection(shape.parts[0], spot);
    case "pipe":
      return madeInPipe(shape.parts, spot);
    default:
      return madeWithin(schema, spot);
  }
}

function madeWithin(schema: Schema, spot: Spot): Patch[] {
  const { stored, path, strict } = spot;
  const makers = readersWithin(schema, stored, strict).filter(([inner]) => makesDefaults(inner));
  return makers.flatMap(([inner, key]) =>
    madeIn(inner, key === undefined ? spot : { ...spot, stored: getOwn(stored, key), path: [...path, key] }),
  );
}

function madeByDefault(schema: Schema, { parts: [wrapped], passes }: Shape & { kind: "wrapper" }, spot: Spot): Patch[] {
  const value: unknown = getDefault(schema);
  // To store one of these would only call for the default again.
  if (value === undefined || passes.includes(value)) return [];
  const isMade = hasDefaultFunction(schema) && !mayStayUnstored(value, () => getDefault(schema), spot);
  // Any other default may still have a function inside it.
  return isMade || madeIn(wrapped, { ...spot, stored: value }).length ? [{ path: spot.path, value }] : [];
}

/** Whether the format cannot hold `value` and need not, as with `() => new Set()`: every read makes the same. */
function mayStayUnstored(value: unknown, makeAgain: () => unknown, spot: Spot): boolean {
  return !isInKey(spot) && !fitsAnyFormat(value) && !canStore(value, spot.format) && !mayVary(value, makeAgain());
}

/** Spares the usual ids and times the cost of `canStore`. */
function fitsAnyFormat(value: unknown): boolean {
  return typeof value === "string" || (Number.isSafeInteger(value) && !Object.is(value, -0));
}

/** A tuple of `length` items may be stored without its last ones. No patch makes a list longer, so it is replaced. */
function madeInList(schema: Schema, length: number, spot: Spot): Patch[] {
  const { stored, path } = spot;
  if (!Array.isArray(stored) || stored.length >= length) return madeWithin(schema, spot);
  const padded = Array.from({ length }, (_, index) => stored[index]);
  const inner = madeWithin(schema, { ...spot, stored: padded });
  if (!inner.length) return [];
  const items = patched(padded, inner, undefined, path.length) as unknown[];
  return [{ path, value: items.slice(0, items.findLastIndex((item) => item !== undefined) + 1) }];
}

/** No path leads into a map or a set, so it is replaced whole. `list` is the schema of its items. */
function madeInCollection(list: Schema, spot: Spot): Patch[] {
  const { stored, path } = spot;
  if (!(stored instanceof Map || stored instanceof Set)) return [];
  const inner = madeIn(list, { ...spot, stored: [...stored] });
  if (!inner.length) return [];
  const items = patched([...stored], inner, undefined, path.length) as [unknown, unknown][];
  return [{ path, value: stored instanceof Map ? new Map(items) : new Set(items) }];
}

/** A later schema of a pipe reads what the steps before it gave, which need not be the stored form. */
function madeInPipe([first, ...steps]: [Schema, ...Part[]], spot: Spot): Patch[] {
  const made = madeIn(first, spot);
  if (made.length) return made;
  const valueAfter = (count: number): unknown =>
    readPartAs(pipe(first, ...(steps.slice(0, count) as [])), spot.stored, spot.strict)?.value;
  for (const [place, step] of steps.entries()) {
    if (step.kind !== "schema" || !makesDefaults(step)) continue;
    const given = valueAfter(place);
    const later = (): Patch[] => madeIn(step, { ...spot, stored: given });
    const patches = later();
    if (patches.length && isSame(given, spot.stored)) return patches;
    if (mayVary(patches, later())) throw unsteady(spot, "a default function behind a transform makes a part of it");
  }
  return [];
}

const FELL_BACK = /* @__PURE__ */ Symbol("fell back");

/** The schema with `FELL_BACK` as its fallback, so that a reading shows whether the fallback was needed. */
function withMarkedFallback(schema: Schema): Schema {
  return { ...schema, fallback: FELL_BACK } as Schema;
}

function fallsBack(schema: Schema, stored: unknown): boolean {
  return readPartAs(withMarkedFallback(schema), stored, false)?.value === FELL_BACK;
}

function madeByFallback(schema: Schema, spot: Spot): Patch[] {
  if (typeof getOwn(schema, "fallback") !== "function") return [];
  const { stored, path, strict } = spot;
  const make = (): unknown => readPartAs(schema, stored, false)?.value;
  const value = make();
  if (value === undefined || value === null) return [];
  // A fallback may fill a gap, but must not replace what was given. It skips the schema's transforms, so it can be
  // stored only if reading it gives the same again.
  if (stored === undefined && isSame(readPartAs(withMarkedFallback(schema), value, strict)?.value, value))
    return mayStayUnstored(value, make, spot) ? [] : [{ path, value }];
  if (isInKey(spot) || mayVary(value, make())) throw unsteady(spot, "a fallback function makes it");
  return [];
}

function isInKey({ path, keyFields }: Spot): boolean {
  return path.length ? keyFields.has(null) || keyFields.has(`${path[0]}`) : keyFields.size > 0;
}

function unsteady(spot: Spot, reason: string): Error {
  const heading = isInKey(spot) ? "The value gives no steady key:" : "The value would not read the same every time:";
  return invalidValue(heading, [{ path: spot.path, message: `${reason}, so store a value that fits` }]);
}
