// The stored form of a reading: what its schema was given, not what transforms made of it.
import type { Path } from "../error.js";
import { withoutMarker } from "../load/chain.js";
import type { Reading } from "../load/reading.js";
import type { Nested } from "../schema/outcome.js";
import { getOwn, isPlain, isTable, setOwn, type Table } from "../values/table.js";

/** The whole document, with its marker first. */
export function documentOf(reading: Reading): unknown {
  const { marker } = reading.version;
  const body = bodyOf(reading);
  return marker ? { [marker.key]: marker.value, ...(body as Table) } : body;
}

/** A fresh copy of the document without its marker, in which every nested chain is at its newest version. */
export function bodyOf({ version, input, nested = [] }: Reading): unknown {
  return rebuild(
    withoutMarker(version, input),
    nested.filter(({ displaced }) => !displaced),
    0,
  );
}

/** A fresh copy of the stored form, to hand to the author's code. */
export function storedOf(reading: Reading): unknown {
  return bodyOf(reading);
}

/** `nested` holds the chains at or below this value, whose paths go on from `depth`. */
function rebuild(value: unknown, nested: Nested[], depth: number): unknown {
  const byKey = nested.length ? new Map<string | number, Nested[]>() : undefined;
  for (const entry of nested) {
    const key = entry.path[depth];
    if (key === undefined) return documentOf(entry.reading);
    if (!byKey?.get(key)?.push(entry)) byKey?.set(key, [entry]);
  }
  const rebuildPart = (part: unknown, key: string | number): unknown => rebuild(part, byKey?.get(key) ?? [], depth + 1);
  if (Array.isArray(value)) return value.map(rebuildPart);
  if (!(byKey ? isTable(value) : isPlain(value))) return value;
  const table: Table = {};
  // Some formats would write `undefined` as null.
  for (const [key, part] of Object.entries(value as Table))
    if (part !== undefined) setOwn(table, key, rebuildPart(part, key));
  return table;
}

/** Sets a place in a tree of our own, making tables on the way where there are none. */
export function replaceAt(root: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const parent = isPlain(root) ? root : {};
  setOwn(parent, key, replaceAt(getOwn(parent, key), rest, value));
  return parent;
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(getOwn, root);
}
