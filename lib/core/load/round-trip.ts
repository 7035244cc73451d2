// Writes a document in a format, and parses it again.
import { type Bounds, boundsOf } from "../../base/limits.js";
import { isSame } from "../../base/values/differences.js";
import type { Format } from "../formats/format.js";
import { parseDocument } from "./source.js";

/** Whether a value comes back from a format just as it is. */
export function canStore(value: unknown, format: Format): boolean {
  try {
    return isSame({ value }, roundTrip({ value }, format, boundsOf(undefined)).parsed);
  } catch {
    return false;
  }
}

export interface RoundTrip {
  written: string | Uint8Array;
  parsed: unknown;
}

/** `depth` is the most that the schema accepts, where that is known. */
export function roundTrip(document: unknown, format: Format, bounds: Bounds, depth?: number): RoundTrip {
  const written = format.stringify(document);
  // Text ends up as UTF-8, which cannot hold half a surrogate pair.
  const stored = typeof written === "string" ? written.replace(/[\ud800-\udfff]/gu, "\ufffd") : written;
  return { written, parsed: parseDocument(format, stored, bounds, depth) };
}
