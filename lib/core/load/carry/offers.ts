// Finds the parts of what a step returned that it may merely have handed on.

import { isSame } from "../../../base/values/differences.js";
import { getOwn, isObject } from "../../../base/values/table.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import type { ContainerShape } from "../../schema/shape.js";
import { nesting } from "./nesting.js";
import { partsOf } from "./parts.js";
import { formerIndexes, keysOf, reshapes, UNKNOWN, withDefault } from "./past.js";
import type { History, Offer, Past, Place } from "./types.js";

/** Offers for the largest parts that the step left unchanged, and whose stored form is not their value. */
export function offersFor(place: Place, history: History): Offer[] {
  const { path, returned, past, fields, around, reshaped } = place;
  const inParts = (): Offer[] => {
    if (!isObject(returned) || around.includes(returned)) return [];
    const indexes = formerIndexes(returned, past);
    const partAt = partsOf(past, history);
    const layers = layersOf(fields, returned);
    const holders = [...around, returned];
    const reshapedHolders = layers.some(reshapes) ? [...reshaped, returned] : reshaped;
    return keysOf(returned).flatMap((key) => {
      const part = getOwn(returned, key);
      const inner = {
        path: [...path, key],
        returned: part,
        past: history.recall(part, partAt(indexes?.[key as number] ?? key)),
        fields: fieldsIn(layers, key),
        around: holders,
        reshaped: reshapedHolders,
      };
      return offersFor(inner, history);
    });
  };
  const converted = (): Offer[] => nesting?.offerFor(place, history, inParts) ?? inParts();

  if (!isSame(returned, past.value, true)) {
    if (!isObject(returned) || !isObject(past.value)) return inParts();
    return isCarriedOnlyWhole(returned, past, history)
      ? [...inParts(), { ...place, value: UNKNOWN, others: () => [] }]
      : converted();
  }
  if (isSame(returned, past.stored)) return [];
  const others = (): Offer[] => {
    // The new schema may have changed or dropped the default.
    const stored = withDefault(past) ?? past.stored;
    return stored !== past.stored ? offersFor({ ...place, past: { ...past, stored } }, history) : converted();
  };
  return [{ value: past.stored, others, ...place }];
}

/** A map or a set, or a record whose keys would change again, that still holds some of what it was given. */
function isCarriedOnlyWhole(returned: object, { value, stored, fields }: Past, history: History): boolean {
  if (returned instanceof Map || returned instanceof Set) {
    const before = Symbol.iterator in (value as object) ? [...(value as [])] : [];
    return [...returned].some((entry) => before.some((other) => isSame(entry, other))) && !isSame(value, stored);
  }
  const keys = layersOf(fields, stored).flatMap((shape) => (shape as ContainerShape).key ?? []);
  const key = Object.keys(value as object).find((key) => Object.hasOwn(returned, key));
  return key !== undefined && history.valuesOf(keys, key).some((again) => again !== key);
}
