// What a step was given, in both forms, as it was before the step could change it.
import type { Format } from "../formats/format.js";
import { fieldsIn, layersOf } from "../schema/layers.js";
import type { Node, Schema, Shape } from "../schema/shape.js";
import { supply } from "../schema/wrapper.js";
import { isSame, isSameData } from "../values/differences.js";
import { valueAt } from "../values/paths.js";
import { getOwn, isObject, isTable } from "../values/table.js";
import type { Version } from "../version.js";
import { copyWithOrigins, noteOrigin } from "./origins.js";
import { type Context, newPass, type Reading, read, withSchema } from "./reading.js";
import { formOf, storedOf } from "./stored.js";

/** The stored form of a part whose place a transform has changed, as by sorting a list. */
export const UNKNOWN = Symbol();

/** One part of the old data. */
export interface Past {
  value: unknown;
  stored: unknown;
  /** The schemas that may have read it. */
  fields: Schema[];
  /** Their shapes, once they are needed. */
  layers?: Shape[] | undefined;
}

export class History {
  readonly whole: Past;
  readonly format: Format;
  readonly #old: Reading;
  readonly #context: Context;
  readonly #copies = new Map<object, object>();
  readonly #byObject = new Map<unknown, Past>();

  /** Nothing if the two forms are the same, as there is then nothing to carry over. */
  static of(old: Reading, context: Context): History | undefined {
    const differ = old.version["~compiled"].transforms && !isSameData(unmarked(old), old.value);
    return differ ? new History(old, context) : undefined;
  }

  private constructor(old: Reading, context: Context) {
    this.format = old.version.format;
    this.#old = old;
    this.#context = context;
    const value = copyWithOrigins(old.value, this.#copies);
    this.whole = { value, stored: storedOf(old), fields: [old.version.schema] };
    const moved = new Map(movedIn(old).map((inner) => [inner.value, inner]));
    const note = (part: unknown, past: Past): void => {
      const inner = moved.get(part);
      const stored = inner && noteOrigin(storedOf(inner), inner.version);
      const own = inner ? { value: past.value, stored, fields: [inner.version.schema] } : past;
      this.#byObject.set(part, own);
      for (const key of keysOf(part)) {
        const child = getOwn(part, key);
        if (isObject(child) && !this.#byObject.has(child)) note(child, this.partOf(own, key));
      }
    };
    if (isObject(old.value)) note(old.value, this.whole);
  }

  /** A table or a list is known again wherever a step moves it, so filtering a list loses nothing. */
  recall(returned: unknown, atPlace: Past): Past {
    const isInPlace = this.#copies.get(returned as object) === atPlace.value && atPlace.stored !== UNKNOWN;
    return (!isInPlace && this.#byObject.get(returned)) || atPlace;
  }

  partOf(past: Past, key: string | number): Past {
    const whole = withDefault(past);
    past.layers ??= past.fields.flatMap((field) => layersOf(field, whole));
    const part = {
      value: getOwn(past.value, key),
      stored: getOwn(whole, key),
      fields: [...new Set(fieldsIn(past.layers, key))],
    };
    // In a list, and among a record's keys, a transform may have put another part here.
    const mayBeAnother = Array.isArray(past.value)
      ? past.layers.some((shape) => shape.kind === "pipe" && shape.steps.some(({ kind }) => kind !== "validation"))
      : past.layers.some((shape) => shape.kind === "table" && shape.key && part.stored === undefined);
    const isLost =
      whole === UNKNOWN || (mayBeAnother && !isSame(this.valuesOf(part.fields, part.stored), [part.value]));
    return isLost ? { ...part, stored: UNKNOWN } : part;
  }

  /** The value of each schema that accepts the input. Each reads a copy, as a transform may change it. */
  valuesOf(schemas: Schema[], input: unknown, version: Version = this.#old.version): unknown[] {
    return schemas.flatMap((schema) => {
      const reading = read(withSchema(version, schema), copyWithOrigins(input), newPass(this.#context, "program"));
      return reading ? [reading.value] : [];
    });
  }
}

/** The stored form, or the default that it stood for. */
export function withDefault({ stored, fields }: Past): unknown {
  if (stored !== undefined && stored !== null) return stored;
  const defaults = fields.map((field) => (field as Node).default).filter((setting) => setting !== undefined);
  return defaults.length ? supply(defaults[0]) : stored;
}

export function keysOf(value: unknown): (string | number)[] {
  return Array.isArray(value) ? [...value.keys()] : isTable(value) ? Object.keys(value) : [];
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
