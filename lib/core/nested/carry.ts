// Carries a nested value over a step of the outer chain, whose next version may name another inner one.

import { mapParts } from "../../base/values/copy.js";
import { valueAt } from "../../base/values/paths.js";
import { isObject } from "../../base/values/table.js";
import { areKin } from "../chain/links.js";
import { headOf, type Version } from "../chain/version.js";
import { CONVERTS, carry } from "../load/carry/carry.js";
import type { Nesting } from "../load/carry/nesting.js";
import { withDefault } from "../load/carry/past.js";
import { noteOrigin, originOf } from "../load/origins.js";
import type { Reading } from "../load/reading.js";
import { storedOf } from "../load/stored.js";
import { layersOf } from "../schema/layers.js";
import type { Schema } from "../schema/shape.js";

export const carryNested: Nesting = {
  movedIn(old) {
    const moved = new Map(readingsMovedIn(old).map((inner) => [inner.value, inner]));
    return (value) => {
      const inner = moved.get(value);
      if (!inner) return undefined;
      return {
        stored: noteOrigin(storedOf(inner), inner.version),
        fields: [inner.version.schema],
        isMapped: undefined,
      };
    };
  },

  /** The part is settled by its own chain's schema first. */
  offerFor(place, history, others) {
    const { returned, past, fields, isChainItself } = place;
    const origin = isObject(past.value) ? originOf(past.value) : headsIn(past.fields, past.stored)[0];
    if (!origin || isChainItself) return undefined;
    const inner = { ...past, stored: withDefault(past), fields: [origin.schema] };
    const stored = carry(returned, origin, history, inner, true);
    // A copy may be meant as another version of the chain, so only the very object keeps its origin.
    const value = originOf(returned) === origin ? noteOrigin(stored, origin) : mapParts(stored, (part) => part);
    const converts = headsIn(fields, value).some((head) => areKin(head, origin));
    return [{ ...place, value, others, isNested: true, verdict: converts ? CONVERTS : undefined }];
  },
};

/** The nested values, at any depth, that are not where their stored forms are. */
function readingsMovedIn({ value, nested = [] }: Reading): Reading[] {
  return nested.flatMap(({ path, reading, displaced }) => {
    const inside = readingsMovedIn(reading);
    return displaced || valueAt(value, path) !== reading.value ? [reading, ...inside] : inside;
  });
}

/** The nested chains that may read an input. */
function headsIn(schemas: Schema[], input: unknown): Version[] {
  return layersOf(schemas, input).flatMap((shape) => (shape.kind === "chain" ? headOf(shape) : []));
}
