// What a step was given, in both forms, as it was before the step could change it.
import type { Path } from "../../error.js";
import type { Format } from "../../formats/format.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import type { Node, Schema } from "../../schema/shape.js";
import { isSame, isSameData } from "../../values/differences.js";
import { valueAt } from "../../values/paths.js";
import { getOwn, isObject, isPlain, setOwn, type Table } from "../../values/table.js";
import type { Version } from "../../version.js";
import { copyWithOrigins, noteOrigin } from "../origins.js";
import { type Context, newPass, type Reading, read, withSchema } from "../reading.js";
import { formOf, storedOf } from "../stored.js";
import { keysOf, type Past, reshapes, type Source, UNKNOWN, withDefault } from "./past.js";

type Absent = Past & { table: Table; key: string | number; path: Path };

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
    const absent: Absent[] = [];
    const note = (part: unknown, past: Past, path: Path): void => {
      const inner = moved.get(part);
      const stored = inner && noteOrigin(storedOf(inner), inner.version);
      const own = inner ? { value: past.value, stored, fields: [inner.version.schema] } : past;
      this.#byObject.set(part, own);
      for (const key of keysOf(part)) {
        const child = getOwn(part, key);
        if (isPlain(own.stored) && !Object.hasOwn(own.stored, key)) {
          absent.push({ ...this.partOf(own, key), table: own.stored, key, path: [...path, key] });
        }
        if (isObject(child) && !this.#byObject.has(child)) note(child, this.partOf(own, key), [...path, key]);
      }
    };
    if (isObject(old.value)) note(old.value, this.whole, []);
    this.#storeGenerated(absent);
  }

  /** What a default function made, such as the time, may agree with its next call only by chance. So it is stored. */
  #storeGenerated(absent: Absent[]): void {
    const generated = absent.filter(
      ({ fields, value }) =>
        value !== undefined &&
        fields.some(
          (field) => typeof (field as Node).default === "function" && isSame(this.valuesOf([field], value), [value]),
        ),
    );
    for (const { table, key, value } of generated) setOwn(table, key, copyWithOrigins(value));
    // A transform of a table around it may have had a hand in the value.
    const [again] = generated.length ? this.valuesOf(this.whole.fields, this.whole.stored) : [];
    for (const { table, key, path, value } of generated) if (!isSame(valueAt(again, path), value)) delete table[key];
  }

  /** A table or a list is known again wherever a step moves it, so filtering a list loses nothing. */
  recall(returned: unknown, atPlace: Past): Past {
    const isInPlace = this.#copies.get(returned as object) === atPlace.value && atPlace.stored !== UNKNOWN;
    return (!isInPlace && this.#byObject.get(returned)) || atPlace;
  }

  partOf(past: Past, key: string | number): Past {
    const whole = withDefault(past);
    past.layers ??= past.fields.flatMap((field) => layersOf(field, whole));
    const fields = [...new Set(fieldsIn(past.layers, key))];
    const part = { value: getOwn(past.value, key), stored: getOwn(whole, key), fields, isMapped: past.isMapped };
    if (whole === UNKNOWN) return { ...part, stored: UNKNOWN };
    const isList = Array.isArray(past.value);
    const mayBeElsewhere = isList
      ? past.layers.some(reshapes)
      : part.stored === undefined && past.layers.some((shape) => shape.kind === "table" && shape.key);
    if (!mayBeElsewhere) return part;
    // A transform may have sorted the list or renamed the record's keys, so each stored part is read by itself.
    past.sources ??= this.#sourcesOf(past, whole, isList);
    const sources = past.sources
      .get(isList ? sketchOf(part.value) : `${key}`)
      ?.filter(({ value }) => isSame(value, part.value));
    const source = sources?.find(({ stored }) => stored === part.stored) ?? sources?.[0];
    return { ...part, stored: UNKNOWN, ...source, value: part.value };
  }

  #sourcesOf({ fields, layers = [] }: Past, whole: unknown, isList: boolean): Map<string, Source[]> {
    const sources = new Map<string, Source[]>();
    const add = (name: string, source: Source): unknown =>
      sources.get(name)?.push(source) ?? sources.set(name, [source]);
    for (const key of keysOf(whole)) {
      const stored = getOwn(whole, key);
      for (const value of isList ? this.valuesOf(fieldsIn(layers, key), stored) : [])
        add(sketchOf(value), { value, stored });
      for (const alone of this.valuesOf(fields, isList ? [stored] : { [key]: stored })) {
        for (const [name, value] of Object.entries(alone ?? {}))
          add(isList ? sketchOf(value) : name, { value, stored, isMapped: isList });
      }
    }
    return sources;
  }

  /** The value of each schema that accepts the input. Each reads a copy, as a transform may change it. */
  valuesOf(schemas: Schema[], input: unknown, version: Version = this.#old.version): unknown[] {
    return schemas.flatMap((schema) => {
      const reading = read(withSchema(version, schema), copyWithOrigins(input), newPass(this.#context, "program"));
      return reading ? [reading.value] : [];
    });
  }
}

/** The same for equal values, and for few others. */
function sketchOf(value: unknown): string {
  const parts = isObject(value) ? Object.values(value) : [value];
  return parts
    .filter((part) => typeof part === "string" || typeof part === "number")
    .sort()
    .join();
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
