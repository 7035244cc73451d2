// Takes a record's keys from its value.

import { invalidValue } from "../base/invalid-value.js";
import { describeThrown, quote } from "../base/text.js";
import { isSame } from "../base/values/differences.js";
import { getOwn, isPlain, type Table } from "../base/values/table.js";
import type { KeyDefinition } from "./definition.js";
import { type Encoded, encodeKey, quoteKey } from "./keys.js";
import type { Field } from "./layout.js";
import { KEY_KINDS } from "./range.js";
import { type Entries, PRIMARY } from "./row.js";

/**
 * Told of each top-level field that a key function looks at, through a proxy of the record. Only a change to one of
 * those fields can change the function's result, so a later opening can tell whether the entries still hold.
 */
export interface Witness extends ProxyHandler<Table> {
  saw(field: Field): void;
}

export function witness(saw: (field: Field) => void): Witness {
  const note = (field: string | symbol): void => {
    if (typeof field === "string") saw(field);
  };
  return {
    saw,
    get(record, field) {
      note(field);
      return record[field as string];
    },
    has(record, field) {
      note(field);
      return field in record;
    },
    getOwnPropertyDescriptor(record, field) {
      note(field);
      return Object.getOwnPropertyDescriptor(record, field);
    },
    ownKeys(record) {
      saw(null);
      return Reflect.ownKeys(record);
    },
  };
}

/** Throws `invalid-value` if the primary key is absent, or if any key is of a kind that cannot be one. */
export function entriesOf(keys: KeyDefinition[], value: unknown, witness?: Witness): Entries {
  const entries: Entries[number][] = [];
  for (const definition of keys) {
    const key = keyOf(definition, value, witness);
    const suffix = definition.unique ? "" : (entries[PRIMARY] as Encoded);
    entries.push(definition.each ? itemEntries(definition, key, suffix) : entryFor(definition, key, suffix));
  }
  return entries as Entries;
}

function entryFor(definition: KeyDefinition, key: unknown, suffix: Encoded): Encoded | undefined {
  const encoded = encodeKey(key);
  if (encoded !== undefined) return encoded + suffix;
  if (definition.name !== undefined && isAbsent(key)) return undefined;
  throw noKey(definition, `${quoteKey(key)} is not ${KEY_KINDS}`);
}

function itemEntries(definition: KeyDefinition, items: unknown, suffix: Encoded): Encoded[] {
  if (items === undefined || items === null) return [];
  if (!Array.isArray(items)) throw noKey(definition, `${quoteKey(items)} is not an array, which each: true needs`);
  const entries = items.map((item) => entryFor(definition, item, suffix)).filter((entry) => entry !== undefined);
  return [...new Set(entries)].sort();
}

/** Refuses a record that would be looked for under one key and then have another. */
export function demandSameEntries(keys: KeyDefinition[], entries: Entries, readBack: unknown): void {
  const [unsteady] = keysThatDiffer(keys, entries, entriesOf(keys, readBack));
  if (unsteady) throw noKey(unsteady, "it differs from one read to the next, so store it in the record");
}

export function keysThatDiffer(keys: KeyDefinition[], a: Entries, b: Entries): KeyDefinition[] {
  return keys.filter((_, place) => !isSame(a[place], b[place]));
}

/** The key of a value, or the item of it, that is encoded so. */
export function keyEncodedAs(definition: KeyDefinition, value: unknown, encoded: Encoded): unknown {
  const key = keyOf(definition, value);
  const candidates = definition.each && Array.isArray(key) ? key : [key];
  return candidates.find((candidate) => encodeKey(candidate) === encoded);
}

function keyOf(definition: KeyDefinition, value: unknown, witness?: Witness): unknown {
  const { key } = definition;
  if (typeof key === "string") return fieldOf(value, key);
  if (Array.isArray(key)) return key.map((field) => fieldOf(value, field));
  if (witness && isPlain(value)) {
    try {
      return key(new Proxy(value, witness));
    } catch {
      // The fault may be the proxy's, which structuredClone refuses, so the function gets the record itself below.
    }
  }
  witness?.saw(null);
  try {
    return key(value);
  } catch (cause) {
    throw noKey(definition, `its function threw: ${describeThrown(cause)}`, cause);
  }
}

function fieldOf(value: unknown, field: string): unknown {
  // A transform may give an instance, whose getters count.
  return isPlain(value) ? getOwn(value, field) : (value as Table | undefined)?.[field];
}

function isAbsent(key: unknown): boolean {
  return key === undefined || key === null || (Array.isArray(key) && key.some(isAbsent));
}

function noKey({ name, key }: KeyDefinition, message: string, cause?: unknown): Error {
  const heading = `The value gives no ${name === undefined ? "primary key" : `key for the index ${quote(name)}`}:`;
  return invalidValue(heading, [{ path: typeof key === "string" ? [key] : [], message }], cause);
}
