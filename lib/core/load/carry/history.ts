// What a step was given, in both forms, as it was before the step could change it.
import type { Path } from "../../../base/error.js";
import { isSameData } from "../../../base/values/differences.js";
import { getOwn, isObject, isPlain } from "../../../base/values/table.js";
import type { Context, Reading } from "../../chain/types.js";
import { copyWithOrigins } from "../origins.js";
import { newPass, read, withSchema } from "../reading.js";
import { formOf, storedOf } from "../stored.js";
import { type Absent, storeGenerated } from "./generated.js";
import { movedNestedValues } from "./nested.js";
import { partsOf } from "./parts.js";
import { keysOf, UNKNOWN } from "./past.js";
import type { History, Past } from "./types.js";

/** Nothing if the two forms are the same, as there is then nothing to carry over. */
export function historyOf(old: Reading, context: Context): History | undefined {
  const { version } = old;
  if (!version["~compiled"].transforms || isSameData(unmarked(old), old.value)) return;
  const copies = new Map<unknown, unknown>();
  const byObject = new Map<unknown, Past>();
  const history: History = {
    version,
    whole: { value: copyWithOrigins(old.value, copies), stored: storedOf(old), fields: [version.schema] },
    recall(returned, atPlace) {
      const isInPlace = copies.get(returned) === atPlace.value && atPlace.stored !== UNKNOWN;
      return (!isInPlace && byObject.get(returned)) || atPlace;
    },
    valuesOf: (schemas, input, as = version) =>
      schemas.flatMap((schema) => {
        const reading = read(withSchema(as, schema), copyWithOrigins(input), newPass(context, "program"));
        return reading ? [reading.value] : [];
      }),
  };

  const moved = movedNestedValues(old);
  const absent: Absent[] = [];
  // Notes the past of every object of the value, and each key that a default filled in.
  const note = (object: object, atPlace: Past, path: Path): void => {
    const inner = moved.get(object);
    const past = inner ? { ...inner, value: atPlace.value } : atPlace;
    const partAt = partsOf(past, history);
    byObject.set(object, past);
    for (const key of keysOf(object)) {
      const child = getOwn(object, key);
      if (isPlain(past.stored) && !Object.hasOwn(past.stored, key))
        absent.push({ ...partAt(key), table: past.stored, key, path: [...path, key] });
      if (isObject(child) && !byObject.has(child)) note(child, partAt(key), [...path, key]);
    }
  };
  if (isObject(old.value)) note(old.value, history.whole, []);
  storeGenerated(absent, history);
  return history;
}

function unmarked(reading: Reading): unknown {
  return formOf(reading, unmarked);
}
