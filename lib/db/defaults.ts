// A key must be the same at every read, and what a default function makes, such as an id or the time, is not.
import { getDefault } from "valibot";
import type { Path } from "../error.js";
import { compile } from "../schema/reader.js";
import { type Node, type Schema, shapeOf } from "../schema/shape.js";
import type { Patch } from "../values/paths.js";
import { getOwn, isPlain } from "../values/table.js";
import type { Version } from "../version.js";
import type { Field } from "./layout.js";

/** Whether a field's value may be anything but its stored form. */
export function isDerived({ schema, strict }: Version, field: Field): boolean {
  const shape = shapeOf(schema);
  const entry = shape.kind === "table" && field !== null && (getOwn(shape.entries, field) as Schema | undefined);
  return compile(entry || schema, strict).transforms;
}

/** What to store in place of the default functions that would run at or below `fields`. */
export function madeDefaults(schema: Schema, stored: unknown, fields: Set<Field>, path: Path = []): Patch[] {
  const shape = shapeOf(schema);
  if (shape.kind === "pipe") return madeDefaults(shape.first, stored, fields, path);
  if (shape.kind === "wrapper") {
    const isMade = typeof (schema as Node).default === "function" && [undefined, ...shape.passes].includes(stored);
    if (!isMade) return madeDefaults(shape.wrapped, stored, fields, path);
    const value: unknown = getDefault(schema);
    return value === undefined || value === null ? [] : [{ path, value }];
  }
  if (shape.kind !== "table" || !isPlain(stored)) return [];
  return Object.entries(shape.entries)
    .filter(([name]) => path.length || fields.has(name) || fields.has(null))
    .flatMap(([name, entry]) => madeDefaults(entry, getOwn(stored, name), fields, [...path, name]));
}
