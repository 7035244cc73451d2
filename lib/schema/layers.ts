// Finds the parts of a schema that may read a given place of an input.
import type { Path } from "../error.js";
import { getOwn } from "../values/table.js";
import { partsOf, type Schema, type Shape, shapeOf } from "./shape.js";

/**
 * A schema's shape, and those of all its parts that may accept the same input. Without an input, lazy ones stay closed.
 * With `tried`, also the options of a union that valibot would run in vain.
 */
export function layersOf(schema: Schema, input: unknown, tried = false): Shape[] {
  const shape = shapeOf(schema);
  if (shape.kind === "table" || shape.kind === "list" || shape.kind === "collection") return [shape];
  let parts = partsOf(shape);
  if (shape.kind === "union" && (shape.isVariant || !tried))
    parts = shape.options.filter((one) => !isRuledOut(one, input));
  try {
    if (shape.kind === "lazy" && input !== undefined) parts = [shape.resolve(input)];
  } catch {
    // It will throw again when the input is read.
  }
  return [shape, ...parts.flatMap((part) => (part.kind === "schema" ? layersOf(part, input, tried) : []))];
}

/** Whether a table wants a literal where the input has something else. */
function isRuledOut(option: Schema, input: unknown): boolean {
  const shape = shapeOf(option);
  return Object.entries(shape.kind === "table" ? shape.entries : {}).some(([key, entry]) => {
    const [found, field] = [getOwn(input, key), shapeOf(entry)];
    return found !== undefined && field.kind === "leaf" && field.values?.includes(found) === false;
  });
}

/** The schemas that tables and lists have for a key. With `named`, one for all other keys does not count. */
export function fieldsIn(layers: Shape[], key: string | number, named = false): Schema[] {
  return layers.flatMap((shape) => {
    if (shape.kind !== "table" && shape.kind !== "list") return [];
    const field = getOwn(shape.kind === "table" ? shape.entries : shape.items, key) as Schema | undefined;
    return field ?? (named ? [] : (shape.rest ?? []));
  });
}

/** Every schema that may read what `input` holds at `path`. With `named`, only those that name its last key. */
export function fieldsAt(schema: Schema, input: unknown, path: Readonly<Path>, named = false): Schema[] {
  let [fields, part] = [[schema], input];
  for (const [depth, key] of path.entries()) {
    const layers = fields.flatMap((field) => layersOf(field, part));
    fields = [...new Set(fieldsIn(layers, key, named && depth === path.length - 1))];
    part = getOwn(part, key);
  }
  return fields;
}
