import { TomlDate } from "smol-toml";
import { isObject, isPlain, setOwn, type Table } from "./table.js";

/** Rebuilds an array or a plain table from its mapped values. Anything else is returned as it is. */
export function mapParts(value: unknown, map: (part: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => map(item));
  if (!isPlain(value)) return value;
  const mapped: Table = {};
  for (const key of Object.keys(value)) setOwn(mapped, key, map(value[key]));
  return mapped;
}

/** A copy whose tables are ordinary objects. Dates and bytes are shared, so a view stays a view. */
export function copyTables(value: unknown): unknown {
  return isObject(value) ? mapParts(value, copyTables) : value;
}

/**
 * A copy that shares only instances of classes it does not know.
 * With `copies`, each object is copied once and noted there, so the value may be circular.
 */
export function copyAll(value: unknown, copies?: Map<object, object>): unknown {
  if (!isObject(value)) return value;
  const known = copies?.get(value);
  if (known) return known;
  const copy = emptyOrWhole(value);
  if (copy === value) return value;
  copies?.set(value, copy);
  if (copy instanceof Map)
    for (const [key, part] of value as typeof copy) copy.set(copyAll(key, copies), copyAll(part, copies));
  else if (copy instanceof Set) for (const part of value as typeof copy) copy.add(copyAll(part, copies));
  else if (Array.isArray(copy)) for (const item of value as unknown[]) copy.push(copyAll(item, copies));
  else if (isPlain(copy))
    for (const key of Object.keys(value)) setOwn(copy, key, copyAll((value as Table)[key], copies));
  return copy;
}

function emptyOrWhole(value: object): object {
  if (Array.isArray(value)) return [];
  if (isPlain(value)) return {};
  // structuredClone would turn a local date into an offset date-time.
  if (value instanceof TomlDate) return new TomlDate(value.toJSON() ?? "");
  if (Object.getPrototypeOf(value) === Date.prototype) return new Date(value as Date);
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  return value instanceof Map ? new Map() : value instanceof Set ? new Set() : value;
}
