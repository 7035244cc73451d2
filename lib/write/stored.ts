// The stored form of a reading: what its schema was given, not what transforms made of it.
import type { Path } from "../error.js";
import { withoutMarker } from "../load/chain.js";
import type { Reading } from "../load/reading.js";
import { mapParts } from "../values/copy.js";
import { getOwn, isPlain, setOwn, type Table } from "../values/table.js";

/** The whole document, with its marker first. */
export function documentOf(reading: Reading): unknown {
  const { marker } = reading.version;
  const body = bodyOf(reading);
  return marker ? { [marker.key]: marker.value, ...(body as Table) } : body;
}

/** A fresh copy of the document without its marker, in which every nested chain is at its newest version. */
export function bodyOf({ version, input, nested = [] }: Reading): unknown {
  let body = withoutUndefined(withoutMarker(version, input));
  for (const { path, reading, displaced } of nested) {
    if (!displaced) body = replaceAt(body, path, documentOf(reading));
  }
  return body;
}

/** Some formats would write `undefined` as null. */
function withoutUndefined(value: unknown): unknown {
  const copy = mapParts(value, withoutUndefined);
  if (isPlain(copy)) for (const key of Object.keys(copy)) if (copy[key] === undefined) delete copy[key];
  return copy;
}

/** Sets a place in a tree of our own, making tables on the way where there are none. */
export function replaceAt(root: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  // An instance of a class was not copied with the tree, and is still the caller's.
  const parent = Array.isArray(root) || isPlain(root) ? root : { ...(root as object) };
  setOwn(parent, key, replaceAt(getOwn(parent, key), rest, value));
  return parent;
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(getOwn, root);
}
