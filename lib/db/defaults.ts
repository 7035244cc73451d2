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

const FELL_BACK = /* @__PURE__ */ Symbol();

/** Whether a field's value may be anything but its stored form. */
export function isDerived({ schema, strict }: Version, field: Field): boolean {
  const shape = shapeOf(schema);
  const entry = shape.kind === "table" && field !== null && (getOwn(shape.entries, field) as Schema | undefined);
  return transforms(entry || schema, strict);
}

/** What to store in place of the default and fallback functions that would run at or below `fields`. */
export function madeDefaults(reading: Reading, fields: Set<Field>): Patch[] {
  const madeIn = (schema: Schema, stored: unknown, path: Path, strict: boolean): Patch[] => {
    const shape = shapeOf(schema);
    if (shape.kind === "chain") return madeIn(headOf(shape).schema, stored, path, headOf(shape).strict);
    if (shape.kind === "fallback" && fallsBack(schema, stored)) return madeByFallback(schema, stored, path, strict);
    if (
      shape.kind === "wrapper" &&
      (shape.passes.includes(stored) || (stored === undefined && schema.type === "exact_optional"))
    ) {
      const value: unknown = getDefault(schema);
      if (value === undefined || value === null) return [];
      // A default that is no function may still have one inside it.
      const isMade =
        typeof getOwn(schema, "default") === "function" || madeIn(shape.parts[0], value, path, strict).length;
      return isMade ? [{ path, value }] : [];
    }
    return readersWithin(schema, stored, strict).flatMap(([inner, key]) => {
      if (key === undefined) return madeIn(inner, stored, path, strict);
      const isWanted = path.length || fields.has(`${key}`) || fields.has(null);
      return isWanted ? madeIn(inner, getOwn(stored, key), [...path, key], strict) : [];
    });
  };

  const { version, nested, input } = reading;
  return madeIn(version.schema, nested ? storedOf(reading) : input, [], version.strict);
}

function withoutFallback(schema: Schema): Schema {
  return { ...schema, fallback: FELL_BACK } as Schema;
}

function fallsBack(schema: Schema, stored: unknown): boolean {
  return readPartAs(withoutFallback(schema), stored, false)?.value === FELL_BACK;
}

function madeByFallback(schema: Schema, stored: unknown, path: Path, strict: boolean): Patch[] {
  const value: unknown = typeof getOwn(schema, "fallback") === "function" ? getFallback(schema) : undefined;
  if (value === undefined || value === null) return [];
  // It may fill a gap, but not replace what is stored. And it is a value, which need not be its own stored form.
  if (stored === undefined && isSame(readPartAs(withoutFallback(schema), value, strict)?.value, value))
    return [{ path, value }];
  const message = "a fallback function makes it, so store a value that fits";
  throw invalidValue("The value gives no steady key:", [{ path, message }]);
}
