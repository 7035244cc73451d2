import { demand } from "./error.js";
import { type Schema, shapeOf } from "./schema/shape.js";
import { declaresKey } from "./schema/traits.js";
import { quote } from "./text.js";
import { isObject, type Table } from "./values/table.js";
import type { Version } from "./version.js";

/** The key and value that name a version inside its documents. */
export interface Marker {
  readonly key: string;
  /** The keys that lead to it, outermost first. */
  readonly path: readonly string[];
  readonly value: string | number;
  /** The value is the version's number, so the next version can inherit the key. */
  readonly numbered: boolean;
}

/** A key to store the version number under, or a key and value for data that has its own spelling. */
export type MarkerOption = string | { readonly key: string; readonly value: string | number };

export function defineMarker(
  option: MarkerOption | undefined,
  version: number,
  schema: Schema,
  from: Version | undefined,
): Marker | undefined {
  const subject = `Version ${version}`;
  const inherited = from?.marker;
  if (option === undefined) {
    if (!inherited) return undefined;
    demand(inherited.numbered, `${subject} needs its own marker: { key: ${quote(inherited.key)}, value }.`);
  }
  const given = option === undefined ? inherited?.key : option;
  const { key, value } = isObject(given) ? given : { key: given, value: version };
  demand(
    key && typeof key === "string" && (typeof value === "string" || Number.isFinite(value)),
    `${subject}: marker must be a key, or { key, value } with a string or a number as the value.`,
  );
  const marker = Object.freeze({ key, path: [key], value, numbered: !isObject(given) });
  for (let older = from; older; older = older.from) {
    const isTaken = older.marker?.key === key && names(older.marker, value);
    demand(!isTaken, `${subject} has the marker of version ${older.version}. Give it another value.`);
  }
  demand(
    !declaresKey(schema, key, false),
    `${subject}: the schema declares the marker key ${quote(key)}. Leave it out; the library adds it.`,
  );
  const { kind } = shapeOf(schema);
  const holdsKeys = kind !== "list" && (kind !== "leaf" || ["any", "unknown", "custom"].includes(schema.type));
  demand(holdsKeys, `${subject} has a marker, so its schema must describe an object.`);
  return marker;
}

/** `2`, `2.0` and `"2"` are one marker: formats and platforms turn one into another. */
export function names(marker: Marker, found: unknown): boolean {
  if (typeof found === typeof marker.value) return found === marker.value;
  return ["string", "number", "bigint"].includes(typeof found) && String(found) === String(marker.value);
}

export function carries(document: unknown, marker: Marker): boolean {
  return isObject(document) && names(marker, (document as Table)[marker.key]);
}
