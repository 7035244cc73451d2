// The two forms of the reading that a step of `evolve` starts from.

import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { getOwn, isObject, isPlain, type Table } from "../../base/values/table.js";
import { withoutMarker } from "../chain/marker.js";
import type { Context, Reading } from "../chain/types.js";
import { dropUnknown } from "../load/lax.js";
import { copyWithOrigins } from "../load/origins.js";
import { newPass, read, withSchema } from "../load/reading.js";
import { storedOf } from "../load/stored.js";
import { fieldsAt } from "../schema/layers.js";
import { transforms } from "../schema/reader.js";

/** The stored form without its marker. A step may have returned an instance, whose getters count. */
export function tableOf({ version: { marker, schema }, input, value }: Reading): Table {
  const table = withoutMarker(input, marker, schema) as Table;
  if (isPlain(table)) return table;
  const keys = Object.keys(value as Table).filter((key) => key in table);
  return Object.fromEntries(keys.map((key) => [key, table[key]]));
}

/**
 * The old value for a function that may change it. What a transform made is not ours to copy, so it is made again,
 * unless that gives another value, as a random default does.
 */
export function ownValue(old: Reading, context: Context): Table {
  const { schema, strict } = old.version;
  let stored: unknown;
  const fields = Object.entries(old.value as Table).map(([key, part]) => {
    const [field] = isObject(part) ? fieldsAt(schema, old.input, [key]) : [];
    if (!field || !transforms(field, strict)) return [key, copyWithOrigins(part)];
    stored ??= storedOf(old);
    const again = read(withSchema(old.version, field), getOwn(stored, key), newPass(context, "program"));
    return [key, again && isSame(again.value, part) ? again.value : copyWithOrigins(part)];
  });
  return Object.fromEntries(fields);
}

/** The stored form, less the keys that a lax version dropped. */
export function laxlyKept({ version, input }: Reading, context: Context): Table {
  const copy = copySafely({ ...(withoutMarker(input, version.marker, version.schema) as Table) });
  return dropUnknown(copy, version, context) as Table;
}
