// Finds the stored form of each part of a table or a list.

import { isSame } from "../../../base/values/differences.js";
import { groupBy } from "../../../base/values/maps.js";
import { getOwn } from "../../../base/values/table.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import { keySchemasOf, keysOf, reshapes, sketchOf, UNKNOWN, withDefault } from "./past.js";
import type { History, Past } from "./types.js";

/** Gives the past of what a table or a list has at a key of its value. */
export function partsOf(past: Past, { valuesOf }: History): (key: string | number) => Past {
  const whole = withDefault(past);
  const layers = layersOf(past.fields, whole);
  const isList = Array.isArray(past.value);
  let sources: Map<unknown, Source[]> | undefined;
  // A transform may have sorted the list or renamed the record's keys, so each stored part is read by itself.
  const sourcesAt = (key: string | number): Source[] => {
    const stored = getOwn(whole, key);
    const asField = isList ? valuesOf(fieldsIn(layers, key), stored).map((value) => ({ value, stored })) : [];
    const alone = valuesOf(past.fields, isList ? [stored] : { [key]: stored }).flatMap((made) =>
      Object.entries(made ?? {}),
    );
    return [...asField, ...alone.map(([name, value]) => ({ name, value, stored, isMapped: isList }))];
  };
  return (key) => {
    const value = getOwn(past.value, key);
    const stored = whole === UNKNOWN ? whole : getOwn(whole, key);
    const part = { value, stored, fields: fieldsIn(layers, key), isMapped: past.isMapped };
    const mayBeElsewhere = isList ? layers.some(reshapes) : stored === undefined && keySchemasOf(layers).length > 0;
    if (!mayBeElsewhere) return part;
    sources ??= groupBy(keysOf(whole).flatMap(sourcesAt), ({ name, value }) => (isList ? sketchOf(value) : name));
    const alike = sources.get(isList ? sketchOf(value) : key)?.filter((source) => isSame(source.value, value));
    return { ...part, stored: UNKNOWN, ...(alike?.find((source) => source.stored === stored) ?? alike?.[0]), value };
  };
}

/** A stored part, with the value that it makes when it is read alone and, in a record, the key that it gets. */
type Source = Omit<Past, "fields"> & { name?: string };
