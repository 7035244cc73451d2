// The stored form of a reading: what its schema was given, not what transforms made of it.

import { copyAll, copySafely } from "../../base/values/copy.js";
import { patched } from "../../base/values/paths.js";
import { withoutMarker } from "../chain/marker.js";
import type { Reading } from "../chain/types.js";
import { noteOrigin } from "./origins.js";

/** The stored form without its marker. Each nested chain's part comes from `inner`, and all else goes through `keep`. */
export function formOf(
  { version, input, nested }: Reading,
  inner: (reading: Reading) => unknown,
  keep?: (part: unknown) => unknown,
): unknown {
  const patches = (nested ?? [])
    .filter(({ displaced }) => !displaced)
    .map(({ path, reading }) => ({ path, value: inner(reading) }));
  return patched(withoutMarker(input, version.marker, version.schema), patches, keep);
}

/** A copy of the stored form for the author's code: it has no markers, and every nested chain is at its newest. */
export function storedOf(reading: Reading): unknown {
  // What a schema of bounded depth has accepted cannot be circular, and is much quicker to copy.
  const copy = reading.version["~compiled"].depth < Infinity ? copyAll : copySafely;
  return formOf(reading, (inner) => noteOrigin(storedOf(inner), inner.version), copy);
}
