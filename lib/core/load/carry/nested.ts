// Carries a nested chain's value over a step of the outer chain, whose next version may name another inner one.
import { mapParts } from "../../../base/values/copy.js";
import { valueAt } from "../../../base/values/paths.js";
import { isObject } from "../../../base/values/table.js";
import { areKin } from "../../chain/links.js";
import type { Reading, Version } from "../../chain/types.js";
import { headOf } from "../../chain/version.js";
import { layersOf } from "../../schema/layers.js";
import type { Schema } from "../../schema/shape.js";
import { noteOrigin, originOf } from "../origins.js";
import { storedOf } from "../stored.js";
import { withDefault } from "./past.js";
import type { Offer, Past, Place, Search } from "./types.js";

/** The past of each nested value, at any depth, that a transform has moved away from its stored form. */
export function movedNestedValues(old: Reading): Map<unknown, Past> {
  const pastOf = (inner: Reading): Past => ({
    value: inner.value,
    stored: noteOrigin(storedOf(inner), inner.version),
    fields: [inner.version.schema],
  });
  return new Map(readingsMovedIn(old).map((inner) => [inner.value, pastOf(inner)]));
}

function readingsMovedIn({ value, nested = [] }: Reading): Reading[] {
  return nested.flatMap(({ path, reading, displaced }) => {
    const inside = readingsMovedIn(reading);
    return displaced || valueAt(value, path) !== reading.value ? [reading, ...inside] : inside;
  });
}

/** The offer for a place that held a nested value: its stored form at the inner version that it had then. */
export function nestedOffer(place: Place, { settle }: Search, others: () => Offer[]): Offer | undefined {
  const { returned, past, fields, isChainItself } = place;
  const origin = isObject(past.value) ? originOf(past.value) : headsIn(past.fields, past.stored)[0];
  if (!origin || isChainItself) return undefined;
  const { stored, carried } = settle(returned, origin, { ...past, stored: withDefault(past), fields: [origin.schema] });
  // A copy may be meant as another version of the chain, so only the very object keeps its origin.
  const value = originOf(returned) === origin ? noteOrigin(stored, origin) : mapParts(stored, (part) => part);
  const converts = headsIn(fields, value).some((head) => areKin(head, origin));
  return { ...place, value, others, isNested: true, carried, verdict: converts ? "converts" : undefined };
}

/** The nested chains that may read an input. */
function headsIn(schemas: Schema[], input: unknown): Version[] {
  return layersOf(schemas, input)
    .filter((shape) => shape.kind === "chain")
    .map(headOf);
}
