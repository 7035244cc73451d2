// Lists every part of a schema, without a record to follow.
import { recursionOf, type Schema, type Shape, shapeOf } from "../core/internal.js";

export type Part = Shape["parts"][number];

export interface Placed {
  part: Part;
  /** A field's name, or a part's position, for each level of the schema. */
  path: string[];
  /** The schemas that it lies in, outermost first. */
  around: Part[];
}

/** The schema and all that it is made of. A nested chain is listed but not entered, and a `v.lazy` is entered once. */
export function outlineOf(schema: Schema): Placed[] {
  const outline: Placed[] = [];
  const entered = new Set<object>();
  const visit = (placed: Placed, getters: object[]): void => {
    outline.push(placed);
    const { part, path } = placed;
    const around = [...placed.around, part];
    const shape = shapeOf(part);
    if (shape.kind === "lazy") {
      const { resolve } = shape;
      if (needsRecord(part) || entered.has(resolve) || recursionOf(resolve, getters)) return;
      entered.add(resolve);
      visit({ part: resolve(undefined), path: [...path, "0"], around }, [...getters, resolve]);
    }
    for (const [name, inner] of namedParts(shape)) visit({ part: inner, path: [...path, name], around }, getters);
  };
  visit({ part: schema, path: [], around: [] }, []);
  return outline;
}

/** Whether it is a `v.lazy` that chooses its schema by the input, so that no outline can show what is behind it. */
export function needsRecord(part: Part): boolean {
  const shape = shapeOf(part);
  return shape.kind === "lazy" && shape.resolve.length > 0;
}

/** What lies directly inside: a table's fields by their names, and all else by its position. */
export function namedParts(shape: Shape): [name: string, part: Part][] {
  const names = shape.kind === "table" ? Object.keys(shape.entries) : [];
  return shape.parts.map((part, place) => [names[place] ?? String(place - names.length), part]);
}
