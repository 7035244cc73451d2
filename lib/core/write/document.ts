// The document for a reading.

import { isPlain, setOwn, type Table } from "../../base/values/table.js";
import { withMarker } from "../chain/marker.js";
import type { Reading } from "../chain/types.js";
import { formOf } from "../load/stored.js";

/** A fresh copy of the whole document, with its marker first. */
export function documentOf(reading: Reading): unknown {
  return withoutUndefined(markedForm(reading));
}

/** A fresh copy of the document without its own marker, in which every nested chain is at its newest version. */
export function bodyOf(reading: Reading): unknown {
  return withoutUndefined(formOf(reading, markedForm));
}

/** The document, made of the reading's own parts. */
export function markedForm(reading: Reading): unknown {
  const { marker } = reading.version;
  const body = formOf(reading, markedForm);
  return marker ? withMarker(body, marker.path, marker.value) : body;
}

export function holdsUndefined(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsUndefined);
  if (isPlain(value)) for (const key in value) if (holdsUndefined(value[key])) return true;
  return value === undefined;
}

/** Some formats would write `undefined` as null. */
function withoutUndefined(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutUndefined);
  if (!isPlain(value)) return value;
  const table: Table = {};
  for (const key of Object.keys(value)) if (value[key] !== undefined) setOwn(table, key, withoutUndefined(value[key]));
  return table;
}
