// The two forms of the reading that a step of `evolve` starts from.

import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { valueAt } from "../../base/values/paths.js";
import { getOwn, isObject, isPlain, type Table } from "../../base/values/table.js";
import { withoutMarker } from "../chain/marker.js";
import type { Context, Reading } from "../chain/types.js";
import { copyWithOrigins } from "../load/origins.js";
import { newPass, read, withSchema } from "../load/reading.js";
import { storedOf } from "../load/stored.js";
import { fieldsAt } from "../schema/layers.js";
import { EXTRA, inMode } from "../schema/outcome.js";
import { compile } from "../schema/reader.js";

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
    if (!field || !compile(field, strict).transforms) return [key, copyWithOrigins(part)];
    stored ??= storedOf(old);
    const again = read(withSchema(old.version, field), getOwn(stored, key), newPass(context, "program"));
    return [key, again && isSame(again.value, part) ? again.value : copyWithOrigins(part)];
  });
  return Object.fromEntries(fields);
}

/** The stored form, less the keys that a lax version dropped. */
export function laxlyKept({ version: { marker, schema }, input }: Reading, context: Context): Table {
  const kept = copySafely({ ...(withoutMarker(input, marker, schema) as Table) }) as Table;
  const { problems = [] } = compile(schema, true).read(kept, inMode(newPass(context, "parser"), "grade"));
  for (const { path } of problems.filter(({ grade }) => grade === EXTRA)) {
    const parent = valueAt(kept, path.slice(0, -1));
    if (Array.isArray(parent)) parent.splice(path.at(-1) as number);
    else if (isPlain(parent)) delete parent[path.at(-1) as string];
  }
  return kept;
}
