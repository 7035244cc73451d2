import { demand } from "../../base/error.js";
import { checkNearMisses } from "../../base/options.js";
import { isInRange, type Range, releaseOf } from "../../base/release.js";
import { dotted, quote } from "../../base/text.js";
import { isSame } from "../../base/values/differences.js";
import { patched, valueAt } from "../../base/values/paths.js";
import { getOwn, isObject, isTable, setOwn, type Table, without } from "../../base/values/table.js";
import { fieldsAt } from "../schema/layers.js";
import { type Schema, shapeOf } from "../schema/shape.js";
import { isRequired } from "../schema/traits.js";

/** The key and value that name a version inside its documents. */
export interface Marker {
  readonly key: string;
  /** The keys that lead to it, outermost first. */
  readonly path: readonly string[];
  readonly value: string | number;
  /** The value is the version's number, so the next version can inherit the key. */
  readonly numbered: boolean;
  /** The release numbers that name this version too. */
  readonly range?: Range;
}

/** A key to store the version number under. Or a key or a path of keys, with a value if the data spells its own. */
export type MarkerOption = string | MarkerSpelling;

interface MarkerSpelling {
  readonly key: string | readonly string[];
  readonly value?: string | number | undefined;
  /** Takes every release number from the first bound up to, and not including, the second. */
  readonly range?: readonly [from: string | number, below: string | number] | undefined;
}

/** The marker of a new version: the one that it is given, or else its number under the key of the one before. */
export function defineMarker(
  option: MarkerOption | undefined,
  version: number,
  schema: Schema,
  inherited: Marker | undefined,
): Marker | undefined {
  if (option === undefined && !inherited) return undefined;
  if (option === undefined && inherited && !inherited.numbered) {
    const key = JSON.stringify(inherited.path.length > 1 ? inherited.path : inherited.key);
    throw new TypeError(`Version ${version} needs its own marker: { key: ${key}, value }.`);
  }
  const marker = markerFor(
    isObject(option) ? option : { key: option === undefined ? (inherited as Marker).path : option },
    version,
  );
  demand(
    !declares(schema, marker, undefined),
    `Version ${version}: the schema declares the marker key ${keyOf(marker)}. Leave it out; the library adds it.`,
  );
  for (const depth of marker.path.keys()) {
    const holders = fieldsAt(schema, undefined, marker.path.slice(0, depth));
    demand(holders.every(holdsKeys), `Version ${version} has a marker, so its schema must describe an object.`);
  }
  return marker;
}

function markerFor(given: MarkerSpelling, version: number): Marker {
  checkNearMisses(given, ["key", "value", "range"]);
  const { key, value = version, range } = given;
  const path = [key].flat();
  const isKey = path.length > 0 && path.every((part) => part && typeof part === "string");
  const isValue = typeof value === "string" || Number.isFinite(value);
  demand(
    isKey && isValue,
    `Version ${version}: marker must be a key, or { key, value } with a string or a number as the value.`,
  );
  const marker = { key: path.join("."), path, value, numbered: given.value === undefined };
  if (range === undefined) return Object.freeze(marker);
  const [from, below, more] = Array.isArray(range) ? range.map(releaseOf) : [];
  demand(
    from && below && !more && isInRange([from, below], value),
    `Version ${version}: the marker's range must be two release numbers, such as ["2", "3.1"], with its value from the first up to the second.`,
  );
  return Object.freeze({ ...marker, range: [from, below] as const });
}

function holdsKeys(schema: Schema): boolean {
  const { kind } = shapeOf(schema);
  return kind === "leaf" ? ["any", "unknown", "custom"].includes(schema.type) : kind !== "list";
}

/** The marker's place, for a message. */
export function keyOf({ path }: Marker): string {
  return path.length > 1 ? dotted(path) : quote(path[0]);
}

/** What the marker must be, for a message. */
export function spellingOf({ value, range }: Marker): string {
  return range ? `from ${range[0].join(".")} to before ${range[1].join(".")}` : quote(value);
}

/** Whether what a document holds is this marker. `2`, `2.0` and `"2"` are one marker: formats and platforms turn one into another. */
export function admits({ value, range }: Pick<Marker, "value" | "range">, found: unknown): boolean {
  if (range) return isInRange(range, found);
  if (typeof found === typeof value) return found === value;
  return (
    (typeof found === "string" || typeof found === "number" || typeof found === "bigint") && `${found}` === `${value}`
  );
}

/** Whether `own` is the marker that a document has, if it holds `found` in the place of `at`. */
export function isNamedBy(own: Marker | undefined, at: Marker, found: unknown): boolean {
  return !!own && isSame(own.path, at.path) && admits(own, found);
}

/** What a document holds in the place of a marker. */
export function markerIn(document: unknown, { path }: Marker): unknown {
  let found = document;
  for (let depth = 0; depth < path.length; depth++)
    found = Array.isArray(found) ? undefined : getOwn(found, path[depth] as string);
  return found;
}

/** Whether the marker's key is a field of the schema's own. */
export function declares(schema: Schema, { path }: Marker, document: unknown): boolean {
  return fieldsAt(schema, document, path, true).length > 0;
}

/** Sets a marker aside, and each table that held nothing else, unless the schema requires that. */
export function withoutMarker(document: unknown, marker: Marker | undefined, schema: Schema): unknown {
  if (!marker || markerIn(document, marker) === undefined) return document;
  let { path } = marker;
  while (path.length > 1) {
    const holder = path.slice(0, -1);
    if (
      Object.keys(valueAt(document, holder) as Table).length > 1 ||
      fieldsAt(schema, document, holder, true).some(isRequired)
    ) {
      return patched(document, [{ path, value: undefined }]);
    }
    path = holder;
  }
  return without(document as Table, path[0] as string);
}

/** The marker comes first in its table, and a table that only the marker needs comes first in the document. */
export function withMarker(body: unknown, path: readonly string[], value: unknown, depth = 0): unknown {
  const key = path[depth];
  if (key === undefined) return value;
  // The document then lacks its marker, and is refused when it is read back.
  if (body !== undefined && !isTable(body)) return body;
  const own = getOwn(body, key);
  const table: Table = {};
  if (own === undefined) setOwn(table, key, undefined);
  for (const name of Object.keys(body ?? {})) setOwn(table, name, body?.[name]);
  setOwn(table, key, withMarker(own, path, value, depth + 1));
  return table;
}
