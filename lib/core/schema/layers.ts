// Finds the parts of a schema that may read a given place of an input.
import type { Path } from "../../base/error.js";
import { getOwn } from "../../base/values/table.js";
import { type ContainerShape, type Part, type Schema, type Shape, shapeOf } from "./shape.js";

/**
 * A schema's shape, and those of all its parts that may accept the same input. Without an input, lazy ones stay closed.
 * With `tried`, also the options of a union that valibot would run in vain.
 */
export function layersOf(schemas: Part[], input: unknown, tried?: boolean, layers: Shape[] = []): Shape[] {
  for (const shape of schemas.map(shapeOf)) {
    const { kind } = shape;
    let parts: Part[] = kind === "table" || kind === "list" || kind === "collection" ? [] : shape.parts;
    if (kind === "variant" || (kind === "union" && !tried))
      parts = parts.filter((option) => !isRuledOut(option, input));
    try {
      if (kind === "lazy" && input !== undefined) parts = [shape.resolve(input)];
    } catch {
      // It will throw again when the input is read.
    }
    layers.push(shape);
    layersOf(parts, input, tried, layers);
  }
  return layers;
}

/** Whether a table wants a literal where the input has something else. */
function isRuledOut(option: Part, input: unknown): boolean {
  return Object.entries((shapeOf(option) as ContainerShape).entries ?? {}).some(([key, entry]) => {
    const found = getOwn(input, key);
    return found !== undefined && shapeOf(entry).values?.includes(found) === false;
  });
}

/** The schemas that tables and lists have for a key. With `named`, one for all other keys does not count. */
export function fieldsIn(layers: Shape[], key: string | number, named?: boolean): Schema[] {
  const fields: Schema[] = [];
  for (const { entries, rest } of layers as ContainerShape[]) {
    const field = (getOwn(entries, key) as Schema | undefined) || (!named && rest);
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
