// Finds the parts of what a step returned that it may merely have handed on.
import type { Path } from "../../error.js";
import { layersOf } from "../../schema/layers.js";
import { mapParts } from "../../values/copy.js";
import { isSame } from "../../values/differences.js";
import type { Patch } from "../../values/paths.js";
import { getOwn, isObject } from "../../values/table.js";
import { headsIn, type Version } from "../../version.js";
import { noteOrigin, originOf } from "../origins.js";
import type { History } from "./history.js";
import { formerIndexes, keysOf, type Past, UNKNOWN, withDefault } from "./past.js";

/** A part of what the step returned, and what stood there before. */
export interface Place {
  path: Path;
  returned: unknown;
  past: Past;
  /** The tables and lists that hold it. What a step returns may be circular. */
  around: unknown[];
}

/** An old stored form, to stand in a place. */
export interface Offer extends Place, Patch {
  path: Path;
  /** It is of this version of a nested chain, which converts it if the new schema names another. */
  origin?: Version;
  /** The offers to make if this one fails. */
  others: () => Offer[];
  /** What the schemas of the field say to it, once they were asked. */
  verdict?: number;
}

/** Gives the stored form that comes of some offers. A nested chain's part is settled by its own schema first. */
type Settle = (returned: unknown, to: Version, history: History, offers: Offer[]) => unknown;

/** Offers for the largest parts that the step left unchanged, and whose stored form is not their value. */
export function offersFor(place: Place, history: History, settle: Settle, isChainItself = false): Offer[] {
  const { path, returned, past, around } = place;
  const inParts = (): Offer[] => {
    const indexes = formerIndexes(returned, past);
    return (around.includes(returned) ? [] : keysOf(returned)).flatMap((key) => {
      const part = getOwn(returned, key);
      const before = history.recall(part, history.partOf(past, indexes?.[key as number] ?? key));
      return offersFor(
        { path: [...path, key], returned: part, past: before, around: [...around, returned] },
        history,
        settle,
      );
    });
  };
  const converted = (): Offer[] => {
    const origin = isObject(past.value) ? originOf(past.value) : headsIn(past.fields, past.stored)[0];
    if (!origin || isChainItself) return inParts();
    const inner = {
      returned,
      past: { ...past, stored: withDefault(past), fields: [origin.schema], layers: undefined, sources: undefined },
    };
    const stored = settle(
      returned,
      origin,
      history,
      offersFor({ ...inner, path: [], around: [] }, history, settle, true),
    );
    // A copy may be meant as another version of the chain, so only the very object keeps its origin.
    const value = originOf(returned) === origin ? noteOrigin(stored, origin) : mapParts(stored, (part) => part);
    return [{ ...place, value, origin, others: inParts }];
  };

  if (!isSame(returned, past.value, true)) {
    if (isCarriedOnlyWhole(returned, past, history))
      return [...inParts(), { ...place, value: UNKNOWN, others: () => [] }];
    return isObject(returned) && isObject(past.value) ? converted() : inParts();
  }
  if (isSame(returned, past.stored)) return [];
  const others = (): Offer[] => {
    // The new schema may have changed or dropped the default.
    const stored = withDefault(past);
    const isDefault = stored !== past.stored && stored !== undefined && stored !== null;
    return isDefault ? offersFor({ ...place, past: { ...past, stored } }, history, settle, isChainItself) : converted();
  };
  return [{ ...place, value: past.stored, others }];
}

/** A map or a set, or a record whose keys would change again, that still holds some of what it was given. */
function isCarriedOnlyWhole(returned: unknown, { value, stored, fields }: Past, history: History): boolean {
  if (!isObject(returned) || !isObject(value)) return false;
  if (returned instanceof Map || returned instanceof Set) {
    const before = Symbol.iterator in value ? [...(value as [])] : [];
    return [...returned].some((entry) => before.some((other) => isSame(entry, other))) && !isSame(value, stored);
  }
  const keys = fields
    .flatMap((field) => layersOf(field, stored))
    .flatMap((shape) => (shape.kind === "table" && shape.key) || []);
  const [key] = keys.length ? Object.keys(value).filter((key) => Object.hasOwn(returned, key)) : [];
  return key !== undefined && history.valuesOf(keys, key).some((again) => again !== key);
}
