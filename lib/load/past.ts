// What a step was given, in both forms, as it was before the step could change it.
import { fieldsAt } from "../schema/layers.js";
import type { Schema } from "../schema/shape.js";
import { copyAll } from "../values/copy.js";
import { isSameData } from "../values/differences.js";
import { valueAt } from "../values/paths.js";
import { getOwn, isObject, isTable } from "../values/table.js";
import { noteOrigin } from "./origins.js";
import type { Context, Reading } from "./reading.js";
import { formOf, storedOf } from "./stored.js";

/** One part of the old data. */
export interface Past {
  value: unknown;
  stored: unknown;
  /** The schemas that may have read it. */
  fields: () => Schema[];
}

export interface History {
  whole: Past;
  /** A table or a list is known again wherever a step moves it, so filtering a list loses nothing. */
  byObject: Map<unknown, Past>;
  context: Context;
}

/** Nothing if the two forms are the same, as there is then nothing to carry over. */
export function historyOf(old: Reading, context: Context): History | undefined {
  if (!old.version["~compiled"].transforms || isSameData(unmarked(old), old.value)) return undefined;
  const copies = new Map<object, object>();
  const byObject = new Map<unknown, Past>();
  const pastOf = (reading: Reading): Past => ({
    value: copyAll(reading.value, copies),
    stored: storedOf(reading),
    fields: () => [reading.version.schema],
  });
  const moved = new Map(movedIn(old).map((inner) => [inner.value, inner]));
  const note = (value: unknown, atPlace: Past): void => {
    if (!isObject(value) || byObject.has(value)) return;
    const inner = moved.get(value);
    const past = inner ? pastOf(inner) : atPlace;
    if (inner) noteOrigin(past.stored, inner.version);
    byObject.set(value, past);
    for (const key of keysOf(value)) note(getOwn(value, key), partOf(past, key));
  };
  const whole = pastOf(old);
  note(old.value, whole);
  return { whole, byObject, context };
}

/** The nested values, at any depth, that a transform has moved away from their stored forms. */
function movedIn({ value, nested = [] }: Reading): Reading[] {
  return nested.flatMap(({ path, reading, displaced }) =>
    displaced || valueAt(value, path) !== reading.value ? [reading, ...movedIn(reading)] : movedIn(reading),
  );
}

function unmarked(reading: Reading): unknown {
  return formOf(reading, unmarked);
}

export function partOf({ value, stored, fields }: Past, key: string | number): Past {
  return {
    value: getOwn(value, key),
    stored: getOwn(stored, key),
    fields: () => fields().flatMap((field) => fieldsAt(field, stored, [key])),
  };
}

export function keysOf(value: unknown): (string | number)[] {
  return Array.isArray(value) ? [...value.keys()] : isTable(value) ? Object.keys(value) : [];
}
