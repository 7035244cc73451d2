import type { MigrateError, Path, Place } from "../../base/error.js";
import { type Bounds, checkValue } from "../../base/limits.js";
import { copyAll } from "../../base/values/copy.js";
import type { Format } from "../formats/format.js";
import { asParseError, parseUnmeasured } from "../formats/parse.js";

export interface Parsed {
  document?: unknown;
  error?: MigrateError | undefined;
}

export interface Source {
  /** The document as each format of a chain sees it. `depth` is the most that the caller would accept of it. */
  (format: Format, depth?: number): Parsed;
  /** Where a value, or its key, is written. Only the entry points that have syntax trees can tell. */
  placeOf?: (format: Format, path: Path, ofKey: boolean) => Place | undefined;
}

/** A linked list, because making a `Map` would show in the time of a small load. */
interface Entry extends Parsed {
  format: Format;
  measured: boolean;
  next: Entry | undefined;
}

/** Parses on demand, once for each format. */
export function textSource(input: string | Uint8Array, bounds: Bounds): Source {
  let entries: Entry | undefined;
  return (format, depth = Infinity) => {
    let entry = entries;
    while (entry && entry.format !== format) entry = entry.next;
    try {
      if (!entry) {
        entry = entries = { format, document: undefined, error: undefined, measured: false, next: entries };
        entry.document = parseUnmeasured(format, input, bounds);
      }
      // Where both the format and the schema bound the nesting, a walk over the document would tell nothing new.
      if (!entry.measured && (depth >= bounds.maxDepth || format.binary || !format.isTooDeep)) {
        entry.measured = true;
        checkValue(entry.document, bounds);
      }
    } catch (cause) {
      Object.assign(entry as Entry, { document: undefined, error: asParseError(cause, `Not valid ${format.name}`) });
    }
    return entry as Entry;
  };
}

/** Parses within the limits. Whatever goes wrong is thrown as `parse` or `limit`. */
export function parseDocument(format: Format, input: string | Uint8Array, bounds: Bounds, depth?: number): unknown {
  const { document, error } = textSource(input, bounds)(format, depth);
  if (error) throw error;
  return document;
}

/** A document that is parsed already. Steps may change it. */
export function parsedSource(document: unknown): Source {
  const parsed = { document };
  return () => parsed;
}

/** A copy of the caller's value, which no `migrate` can then change. */
export function valueSource(value: unknown, bounds: Bounds): Source {
  try {
    checkValue(value, bounds);
    return parsedSource(copyAll(value));
  } catch (cause) {
    throw asParseError(cause, "The value cannot be read");
  }
}
