// Finds the parts of a schema that may read a given place of an input.
import type { Path } from "../error.js";
import { getOwn } from "../values/table.js";
import { partsOf, type Schema, type Shape, shapeOf } from "./shape.js";

/** A schema's shape, and those of all its parts that read the same input. Without an input, lazy ones stay closed. */
export function layersOf(schema: Schema, input: unknown): Shape[] {
  const shape = shapeOf(schema);
  if (shape.kind === "table" || shape.kind === "list" || shape.kind === "collection") return [shape];
  const parts = shape.kind === "lazy" && input !== undefined ? [shape.resolve(input)] : partsOf(shape);
  return [shape, ...parts.flatMap((part) => (part.kind === "schema" ? layersOf(part, input) : []))];
}

/** The schema that a table or a list has for a key. With `named`, one for all other keys does not count. */
export function fieldOf(shape: Shape, key: string | number, named = false): Schema[] {
  if (shape.kind !== "table" && shape.kind !== "list") return [];
  const field = getOwn(shape.kind === "table" ? shape.entries : shape.items, key) as Schema | undefined;
  return [field ?? (named ? [] : (shape.rest ?? []))].flat();
}

/** Every schema that may read what `input` holds at `path`. With `named`, only those that name its last key. */
export function fieldsAt(schema: Schema, input: unknown, [key, ...rest]: Readonly<Path>, named = false): Schema[] {
  if (key === undefined) return [schema];
  try {
    return layersOf(schema, input)
      .flatMap((shape) => fieldOf(shape, key, named && !rest.length))
      .flatMap((field) => fieldsAt(field, getOwn(input, key), rest, named));
  } catch {
    return []; // A lazy getter threw, as it will again when the input is read.
  }
}
