// Takes a record's keys from its value.

import { invalidValue } from "../base/invalid-value.js";
import { describeThrown, quote } from "../base/text.js";
import { getOwn, isPlain, type Table } from "../base/values/table.js";
import type { KeyDefinition } from "./definition.js";
import { type Encoded, encodeKey, quoteKey } from "./keys.js";
import type { Field } from "./layout.js";
import { KEY_KINDS } from "./range.js";
import { type Entries, PRIMARY } from "./table.js";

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
  const entries: (Encoded | undefined)[] = [];
  for (const definition of keys) {
    const key = keyOf(definition, value, witness);
    const encoded = encodeKey(key);
    if (encoded !== undefined) entries.push(definition.unique ? encoded : encoded + entries[PRIMARY]);
    else if (definition.name !== undefined && isAbsent(key)) entries.push(undefined);
    else throw noKey(definition, `${quoteKey(key)} is not ${KEY_KINDS}`);
  }
  return entries as Entries;
}

/** Refuses a record that would be looked for under one key and then have another. */
export function demandSameEntries(keys: KeyDefinition[], entries: Entries, readBack: unknown): void {
  const again = entriesOf(keys, readBack);
  const unsteady = keys.find((_, place) => again[place] !== entries[place]);
  if (unsteady) throw noKey(unsteady, "it differs from one read to the next, so store it in the record");
}

export function keyOf(definition: KeyDefinition, value: unknown, witness?: Witness): unknown {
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
