// Finds the parts of a schema that may read a given place of an input.
// The layers of `v.optional(v.union([A, B]))` are the wrapper, the union, A and B: all four are given the same input.
import type { Path } from "../../base/error.js";
import { getOwn } from "../../base/values/table.js";
import { type ContainerShape, type Part, type Schema, type Shape, shapeOf } from "./shape.js";

/** A recursive union that builds its schemas anew multiplies them at each level. A walk follows no more than this. */
export const MOST_FOLLOWED = 50;

/**
 * A schema's shape, and those of all its parts that may accept the same input. Without an input, lazy ones stay closed.
 * With `tried`, also the options of a union that valibot would run in vain.
 */
export function layersOf(schemas: Part[], input: unknown, tried?: boolean, layers: Shape[] = []): Shape[] {
  for (const shape of schemas.map(shapeOf)) {
    layers.push(shape);
    layersOf(nextLayer(shape, input, tried), input, tried, layers);
  }
  return layers;
}

function nextLayer(shape: Shape, input: unknown, tried: boolean | undefined): Part[] {
  switch (shape.kind) {
    case "table":
    case "list":
    case "collection":
      return [];
    case "union":
    case "variant":
      return shape.parts.filter((option) => (tried && shape.kind === "union") || !isRuledOut(option, input));
    case "lazy":
      try {
        return input === undefined ? [] : [shape.resolve(input)];
      } catch {
        // It will throw again when the input is read.
        return [];
      }
    default:
      return shape.parts;
  }
}

/** Whether a table wants a literal where the input has something else. */
function isRuledOut(option: Part, input: unknown): boolean {
  const shape = shapeOf(option);
  return (
    isContainer(shape) &&
    Object.entries(shape.entries).some(([key, entry]) => {
      const found = getOwn(input, key);
      return found !== undefined && shapeOf(entry).values?.includes(found) === false;
    })
  );
}

function isContainer(shape: Shape): shape is Shape & ContainerShape {
  return shape.kind === "table" || shape.kind === "list";
}

/** The schemas that tables and lists have for a key. With `named`, one for all other keys does not count. */
export function fieldsIn(layers: Shape[], key: string | number, named?: boolean): Schema[] {
  const fields: Schema[] = [];
  for (const { entries, rest } of layers.filter(isContainer)) {
    const field = (getOwn(entries, key) as Schema | undefined) ?? (named ? undefined : rest);
    if (field && !fields.includes(field)) fields.push(field);
  }
  return fields;
}

/** Every schema that may read what `input` holds at `path`. With `named`, only those that name its last key. */
export function fieldsAt(schema: Schema, input: unknown, path: Readonly<Path>, named?: boolean): Schema[] {
  let fields = [schema];
  for (const [depth, key] of path.entries()) {
    fields = fieldsIn(layersOf(fields, input), key, named && depth === path.length - 1);
    input = getOwn(input, key);
  }
  return fields;
}
