// Lists the parts of a step's result that were not carried over, and that a transform of the new schema will get.
import type { Path } from "../../../base/error.js";
import { cached, groupBy } from "../../../base/values/maps.js";
import { getOwn, isObject } from "../../../base/values/table.js";
import type { Version } from "../../chain/types.js";
import { headOf } from "../../chain/version.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import { transforms } from "../../schema/reader.js";
import type { Schema } from "../../schema/shape.js";
import { originOf } from "../origins.js";
import { keySchemasOf, keysOf, listsOf, reshapes } from "./past.js";

export interface Literal {
  path: Path;
  returned: unknown;
  fields: Schema[];
  /** The new schema transforms a table or a list around it. */
  isReshaped: boolean;
  /** Nothing can be put in its place: it is a record's key, or lies in a map, a set or a nested chain. */
  isFixed: boolean;
  /** What another result has in this place, if the lists on the way are just as long. */
  placeIn(result: unknown): unknown;
}

export function literalsIn(returned: unknown, carried: Path[], to: Version): Literal[] {
  const found: Literal[] = [];
  const mayChange = (fields: Schema[]): boolean => fields.some((field) => transforms(field, to.strict));

  const visit = (literal: Literal, carriedBelow: Path[], around: unknown[]): void => {
    const { path, returned, fields, placeIn } = literal;
    if (!carriedBelow.length) found.push(literal);
    if (!isObject(returned) || around.includes(returned)) return;
    const holder = opened(returned);
    const outer = layersOf(fields, returned);
    const chains = outer
      .filter((shape) => shape.kind === "chain")
      .map((shape) => (originOf(returned) ?? headOf(shape)).schema);
    const layers = [...outer, ...layersOf([...chains, ...listsOf(outer)], holder)];
    const isReshaped = literal.isReshaped || layers.some(reshapes);
    const isFixed = literal.isFixed || layers.length > outer.length;
    const byKey = groupBy(carriedBelow, (below) => below[path.length]);
    const keySchemas = keySchemasOf(layers);
    const keys = keysOf(holder);
    const keysMayChange = mayChange(keySchemas);
    for (const [index, key] of keys.entries()) {
      if (keysMayChange) {
        const keyIn = (result: unknown): unknown => partIn(keyListOf(placeIn(result)), keys, index);
        found.push({
          path: [...path, key],
          returned: key,
          fields: keySchemas,
          isReshaped,
          isFixed: true,
          placeIn: keyIn,
        });
      }
      const [schemas, below] = [fieldsIn(layers, key), byKey.get(key) ?? []];
      if (below.some(({ length }) => length === path.length + 1) || !(isReshaped || mayChange(schemas))) continue;
      const inner = (result: unknown): unknown => partIn(opened(placeIn(result)), holder, key);
      const part = {
        path: [...path, key],
        returned: getOwn(holder, key),
        fields: schemas,
        isReshaped,
        isFixed,
        placeIn: inner,
      };
      visit(part, below, [...around, returned]);
    }
  };

  const whole = {
    path: [],
    returned,
    fields: [to.schema],
    isReshaped: false,
    isFixed: false,
    placeIn: (result: unknown) => result,
  };
  if (mayChange(whole.fields) && carried.every(({ length }) => length)) visit(whole, carried, []);
  return found;
}

const itemsOf = /* @__PURE__ */ cached((collection: Iterable<unknown>) => [...collection]);
const keysOfObject = /* @__PURE__ */ cached((table: object) => keysOf(table));

function keyListOf(value: unknown): unknown[] {
  return isObject(value) ? keysOfObject(value) : [];
}

/** A map or a set as the list of its entries. */
function opened(value: unknown): unknown {
  return value instanceof Map || value instanceof Set ? itemsOf(value) : value;
}

function partIn(other: unknown, holder: unknown, key: string | number): unknown {
  return Array.isArray(holder) && holder.length !== getOwn(other, "length") ? undefined : getOwn(other, key);
}
