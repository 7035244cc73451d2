// A key must be the same at every read, and what a default function makes, such as an id or the time, is not.
import { getDefault, getFallback } from "valibot";
import type { Path } from "../base/error.js";
import { invalidValue } from "../base/invalid-value.js";
import { isSame } from "../base/values/differences.js";
import type { Patch } from "../base/values/paths.js";
import { getOwn } from "../base/values/table.js";
import {
  headOf,
  type Reading,
  readersWithin,
  readPartAs,
  type Schema,
  shapeOf,
  storedOf,
  transforms,
} from "../core/internal.js";
import type { Version } from "../index.js";
import type { Field } from "./layout.js";

/** Whether a field's value may be anything but its stored form. */
export function isDerived({ schema, strict }: Version, field: Field): boolean {
  const shape = shapeOf(schema);
  const isDeclared = shape.kind === "table" && field !== null && Object.hasOwn(shape.entries, field);
  return transforms(isDeclared ? (shape.entries[field] as Schema) : schema, strict);
}

/** What to store in place of the default and fallback functions that would run at or below `fields`. */
export function madeDefaults(reading: Reading, fields: Set<Field>): Patch[] {
  const madeIn = (schema: Schema, stored: unknown, path: Path, strict: boolean): Patch[] => {
    const shape = shapeOf(schema);
    if (shape.kind === "chain") return madeIn(headOf(shape).schema, stored, path, headOf(shape).strict);
    if (shape.kind === "fallback" && fallsBack(schema, stored)) return madeByFallback(schema, stored, path, strict);
    const isAbsent = stored === undefined && schema.type === "exact_optional";
    if (shape.kind === "wrapper" && (isAbsent || shape.passes.includes(stored))) {
      const value: unknown = getDefault(schema);
      if (value === undefined || value === null) return [];
      // A default that is no function may still have one inside it.
      const isMade =
        typeof getOwn(schema, "default") === "function" || madeIn(shape.parts[0], value, path, strict).length > 0;
      return isMade ? [{ path, value }] : [];
    }
    const patches: Patch[] = [];
    for (const [inner, key] of readersWithin(schema, stored, strict)) {
      if (key === undefined) patches.push(...madeIn(inner, stored, path, strict));
      else if (path.length || fields.has(`${key}`) || fields.has(null))
        patches.push(...madeIn(inner, getOwn(stored, key), [...path, key], strict));
    }
    return patches;
  };

  const { version, nested, input } = reading;
  return madeIn(version.schema, nested ? storedOf(reading) : input, [], version.strict);
}

const FELL_BACK = /* @__PURE__ */ Symbol("fell back");

/** The schema with `FELL_BACK` as its fallback, so that a reading shows whether the fallback was needed. */
function withMarkedFallback(schema: Schema): Schema {
  return { ...schema, fallback: FELL_BACK } as Schema;
}

function fallsBack(schema: Schema, stored: unknown): boolean {
  return readPartAs(withMarkedFallback(schema), stored, false)?.value === FELL_BACK;
}

function madeByFallback(schema: Schema, stored: unknown, path: Path, strict: boolean): Patch[] {
  const value: unknown = typeof getOwn(schema, "fallback") === "function" ? getFallback(schema) : undefined;
  if (value === undefined || value === null) return [];
  // A fallback may fill a gap, but must not replace what was given. It skips the schema's transforms, so it can be
  // stored only if reading it gives the same again.
  if (stored === undefined && isSame(readPartAs(withMarkedFallback(schema), value, strict)?.value, value))
    return [{ path, value }];
  const message = "a fallback function makes it, so store a value that fits";
  throw invalidValue("The value gives no steady key:", [{ path, message }]);
}
