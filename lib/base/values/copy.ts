// Copies of data. An instance of any class but the language's own is never copied: it keeps its identity.
import { TomlDate } from "smol-toml";
import { isObject, isPlain, setOwn, type Table } from "./table.js";

/**
 * What a copy of a parser's data keeps. `"bytes"`: a `Uint8Array` is shared, so that a view stays a view.
 * `"prototypes"`: that, and a table without a prototype stays so.
 */
type Kept = "bytes" | "prototypes";

/** With `copies`, each object is copied once and noted there, so the value may be circular. */
export function copyAll(value: unknown, copies?: Map<unknown, unknown>, kept?: Kept): unknown {
  if (!isObject(value)) return value;
  const known = copies?.get(value);
  if (known) return known;
  const copy = emptyOrWhole(value, kept);
  if (copy === value) return value;
  copies?.set(value, copy);
  if (Array.isArray(copy)) {
    for (let index = 0; index < copy.length; index++) copy[index] = copyAll(copy[index], copies, kept);
  } else if (copy instanceof Set) {
    for (const part of value as typeof copy) copy.add(copyAll(part, copies, kept));
  } else if (copy instanceof Map) {
    for (const [key, part] of value as typeof copy) copy.set(key, copyAll(part, copies, kept));
  } else if (isPlain(copy)) {
    for (const key of Object.keys(value)) setOwn(copy, key, copyAll((value as Table)[key], copies, kept));
  }
  return copy;
}

/** A copy of what the author's code may have made, which can be circular. */
export function copySafely(value: unknown): unknown {
  return copyAll(value, new Map());
}

/** An empty container to fill, a whole copy of a date or of bytes, or else the object itself. */
function emptyOrWhole(value: object, kept: Kept | undefined): object {
  const prototype = Object.getPrototypeOf(value);
  // Of all prototypes only Array's own is an array, in any realm.
  if (Array.isArray(prototype)) return [...(value as [])];
  if (kept && Array.isArray(value)) return value.slice();
  if (isPlain(value)) return kept === "prototypes" && !prototype ? Object.create(null) : {};
  // structuredClone would turn a local date into an offset date-time.
  if (value instanceof TomlDate) return new TomlDate(value.toJSON() ?? "");
  if (value instanceof Uint8Array && !kept) return Uint8Array.prototype.slice.call(value);
  if (prototype === Date.prototype) return new Date(value as Date);
  if (prototype === Map.prototype) return new Map();
  return prototype === Set.prototype ? new Set() : value;
}

/** Rebuilds an array or a plain table from its mapped values. Anything else is returned as it is. */
export function mapParts(value: unknown, map: (part: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => map(item));
  if (!isPlain(value)) return value;
  const mapped: Table = {};
  for (const key of Object.keys(value)) setOwn(mapped, key, map(value[key]));
  return mapped;
}
