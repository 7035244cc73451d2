// What a step was given, in both forms, as it was before the step could change it.
import type { Path } from "../../error.js";
import type { Node, Schema } from "../../schema/shape.js";
import { isSame, isSameData } from "../../values/differences.js";
import { valueAt } from "../../values/paths.js";
import { getOwn, isObject, isPlain, setOwn, type Table } from "../../values/table.js";
import { copyWithOrigins } from "../origins.js";
import { type Context, newPass, type Reading, read, withSchema } from "../reading.js";
import { formOf, storedOf } from "../stored.js";
import { nesting } from "./nesting.js";
import { partsOf } from "./parts.js";
import { keysOf, UNKNOWN } from "./past.js";
import type { History, Past } from "./types.js";

/** Nothing if the two forms are the same, as there is then nothing to carry over. */
export function historyOf(old: Reading, context: Context): History | undefined {
  const { version } = old;
  if (!version["~compiled"].transforms || isSameData(unmarked(old), old.value)) return;
  const copies = new Map<unknown, unknown>();
  const byObject = new Map<unknown, Past>();
  const whole: Past = { value: copyWithOrigins(old.value, copies), stored: storedOf(old), fields: [version.schema] };
  const valuesOf: History["valuesOf"] = (schemas, input, as = version) =>
    schemas.flatMap((schema) => {
      const reading = read(withSchema(as, schema), copyWithOrigins(input), newPass(context, "program"));
      return reading ? [reading.value] : [];
    });

  const moved = nesting?.movedIn(old);
  // What a default function made, such as the time, may agree with its next call only by chance. So it is stored.
  const generated: [table: Table, key: string | number, path: Path, value: unknown][] = [];
  const note = (object: object, atPlace: Past, path: Path): void => {
    const past = { ...atPlace, ...moved?.(object) };
    const { stored } = past;
    const partAt = partsOf(past, valuesOf);
    byObject.set(object, past);
    for (const key of keysOf(object)) {
      const child = getOwn(object, key);
      if (isPlain(stored) && !Object.hasOwn(stored, key) && isGenerated(partAt(key), valuesOf))
        generated.push([stored, key, [...path, key], getOwn(past.value, key)]);
      if (isObject(child) && !byObject.has(child)) note(child, partAt(key), [...path, key]);
    }
  };
  if (isObject(old.value)) note(old.value, whole, []);
  for (const [table, key, , value] of generated) setOwn(table, key, copyWithOrigins(value));
  // A transform of a table around it may have had a hand in the value.
  const [again] = generated.length ? valuesOf(whole.fields, whole.stored) : [];
  for (const [table, key, path, value] of generated) if (!isSame(valueAt(again, path), value)) delete table[key];

  const recall: History["recall"] = (returned, atPlace) =>
    ((copies.get(returned) !== atPlace.value || atPlace.stored === UNKNOWN) && byObject.get(returned)) || atPlace;
  return { version, whole, recall, valuesOf };
}

function isGenerated({ fields, value }: Past, valuesOf: History["valuesOf"]): boolean {
  const makesIt = (field: Schema): boolean =>
    typeof (field as Node).default === "function" && isSame(valuesOf([field], value), [value]);
  return value !== undefined && fields.some(makesIt);
}

function unmarked(reading: Reading): unknown {
  return formOf(reading, unmarked);
}
