// Finds the parts of what a step returned that it may merely have handed on.

import { isSame } from "../../../base/values/differences.js";
import { getOwn, isObject } from "../../../base/values/table.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import { nestedOffer } from "./nested.js";
import { partsOf } from "./parts.js";
import { formerIndexes, keySchemasOf, keysOf, reshapes, UNKNOWN, withDefault } from "./past.js";
import type { History, Offer, Past, Place, Search } from "./types.js";

/** Offers for the largest parts that the step left unchanged, and whose stored form is not their value. */
export function offersFor(place: Place, search: Search): Offer[] {
  const { returned, past } = place;
  if (isSame(returned, past.value, true)) {
    if (isSame(returned, past.stored)) return [];
    return [{ value: past.stored, others: () => secondOffers(place, search), ...place }];
  }
  if (!isObject(returned) || !isObject(past.value)) return offersForParts(place, search);
  if (!isCarriedOnlyWhole(returned, past, search.history)) return offersInside(place, search);
  // An offer that is sure to fail, so that the part is checked for being transformed twice.
  return [...offersForParts(place, search), { ...place, value: UNKNOWN, others: () => [] }];
}

/** For when the old stored form will not do as it is. The new schema may have changed or dropped its default. */
function secondOffers(place: Place, search: Search): Offer[] {
  const { past } = place;
  const stored = withDefault(past) ?? past.stored;
  return stored === past.stored
    ? offersInside(place, search)
    : offersFor({ ...place, past: { ...past, stored } }, search);
}

function offersInside(place: Place, search: Search): Offer[] {
  const inParts = (): Offer[] => offersForParts(place, search);
  const nested = nestedOffer(place, search, inParts);
  return nested ? [nested] : inParts();
}

function offersForParts({ path, returned, past, fields, around, reshaped }: Place, search: Search): Offer[] {
  if (!isObject(returned) || around.includes(returned)) return [];
  const indexes = formerIndexes(returned, past);
  const partAt = partsOf(past, search.history);
  const layers = layersOf(fields, returned);
  const holders = [...around, returned];
  const reshapedHolders = layers.some(reshapes) ? [...reshaped, returned] : reshaped;
  return keysOf(returned).flatMap((key) => {
    const part = getOwn(returned, key);
    const inner = {
      path: [...path, key],
      returned: part,
      past: search.history.recall(part, partAt(indexes?.[key as number] ?? key)),
      fields: fieldsIn(layers, key),
      around: holders,
      reshaped: reshapedHolders,
    };
    return offersFor(inner, search);
  });
}

/** A map or a set, or a record whose keys would change again, that still holds some of what it was given. */
function isCarriedOnlyWhole(returned: object, { value, stored, fields }: Past, history: History): boolean {
  if (returned instanceof Map || returned instanceof Set) {
    const before = Symbol.iterator in (value as object) ? [...(value as [])] : [];
    return [...returned].some((entry) => before.some((other) => isSame(entry, other))) && !isSame(value, stored);
  }
  const keys = keySchemasOf(layersOf(fields, stored));
  const key = Object.keys(value as object).find((key) => Object.hasOwn(returned, key));
  return key !== undefined && history.valuesOf(keys, key).some((again) => again !== key);
}
