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

/** A copy that shares only instances of classes it does not know. `onCopy` hears of every object. */
export function copyAll(value: unknown, onCopy?: (original: object, copy: object) => void): unknown {
  if (!isObject(value)) return value;
  const copyPart = (part: unknown): unknown => copyAll(part, onCopy);
  let copy: unknown;
  // structuredClone would turn a local date into an offset date-time.
  if (value instanceof TomlDate) copy = new TomlDate(value.toJSON() ?? "");
  else if (Object.getPrototypeOf(value) === Date.prototype) copy = new Date(value as Date);
  else if (value instanceof Map) copy = new Map(copyPart([...value]) as []);
  else if (value instanceof Set) copy = new Set(copyPart([...value]) as []);
  else if (value instanceof Uint8Array) copy = Uint8Array.prototype.slice.call(value);
  else copy = mapParts(value, copyPart);
  onCopy?.(value, copy as object);
  return copy;
}
