// Copies of data. An instance of any class but the language's own is never copied: it keeps its identity.
import { TomlDate } from "smol-toml";
import { isObject, isPlain, setOwn, type Table } from "./table.js";

/** Rebuilds an array or a plain table from its mapped values. Anything else is returned as it is. */
export function mapParts(value: unknown, map: (part: unknown) => unknown, mapped: Table = {}): unknown {
  if (Array.isArray(value)) return value.map((item) => map(item));
  if (!isPlain(value)) return value;
  for (const key of Object.keys(value)) setOwn(mapped, key, map(value[key]));
  return mapped;
}

/** A copy of what a parser gave. Bytes are shared, so a view stays a view. */
export function copyTables(value: unknown, keepsPrototype = false): unknown {
  if (!isObject(value) || value instanceof Uint8Array) return value;
  const table = keepsPrototype && !Object.getPrototypeOf(value) ? Object.create(null) : {};
  const copy = mapParts(value, (part) => copyTables(part, keepsPrototype), table);
  return copy === value ? copyAll(value) : copy;
}

/** With `copies`, each object is copied once and noted there, so the value may be circular. */
export function copyAll(value: unknown, copies?: Map<object, object>): unknown {
  if (!isObject(value)) return value;
  const known = copies?.get(value);
  if (known) return known;
  const copy = emptyOrWhole(value);
  if (copy === value) return value;
  copies?.set(value, copy);
  if (Array.isArray(copy)) for (const item of value as unknown[]) copy.push(copyAll(item, copies));
  else if (copy instanceof Map) for (const [key, part] of value as typeof copy) copy.set(key, copyAll(part, copies));
  else if (copy instanceof Set) for (const part of value as typeof copy) copy.add(copyAll(part, copies));
  else if (copy.constructor === Object) {
    for (const key of Object.keys(value)) setOwn(copy, key, copyAll((value as Table)[key], copies));
  }
  return copy;
}

function emptyOrWhole(value: object): object {
  const prototype = Object.getPrototypeOf(value);
  // Of all prototypes only Array's own is an array, in any realm.
  if (Array.isArray(prototype)) return [];
  if (isPlain(value)) return {};
  // structuredClone would turn a local date into an offset date-time.
  if (value instanceof TomlDate) return new TomlDate(value.toJSON() ?? "");
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  if (prototype === Date.prototype) return new Date(value as Date);
  return prototype === Map.prototype ? new Map() : prototype === Set.prototype ? new Set() : value;
}
