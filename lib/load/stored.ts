// The stored form of a reading: what its schema was given, not what transforms made of it.
import { withoutMarker } from "../marker.js";
import { copyAll } from "../values/copy.js";
import { patched } from "../values/paths.js";
import { isObject } from "../values/table.js";
import type { Context, Reading } from "./reading.js";

/** The stored form without its marker. Each nested chain's part comes from `inner`, and all else goes through `keep`. */
export function formOf(
  { version, input, nested = [] }: Reading,
  inner: (reading: Reading) => unknown,
  keep?: (part: unknown) => unknown,
): unknown {
  const patches = nested.flatMap(({ path, reading, displaced }) => (displaced ? [] : { path, value: inner(reading) }));
  return patched(withoutMarker(input, version.marker, version.schema), patches, keep);
}

/** A copy of the stored form for the author's code: it has no markers, and every nested chain is at its newest. */
export function storedOf(reading: Reading, context?: Context): unknown {
  return formOf(
    reading,
    (inner) => noteOrigin(storedOf(inner, context), inner, context),
    (part) => copyAll(part, new Map()),
  );
}

/** The reading of a nested chain that an object is the value or the stored form of. */
export function originOf(form: unknown, { origins }: Context): Reading | undefined {
  return origins?.get(form as object);
}

export function noteOrigin(form: unknown, origin: Reading | undefined, context: Context | undefined): unknown {
  if (origin && isObject(form)) context?.origins?.set(form, origin);
  return form;
}
