import { MigrateError } from "../error.js";
import type { Format } from "../formats/format.js";
import { asParseError, parseDocument } from "../formats/parse.js";
import { type Bounds, checkValue } from "../limits.js";
import { copyAll } from "../values/copy.js";

export type Parsed = { document: unknown; error?: undefined } | { document?: undefined; error: MigrateError };

/** The document as each format of a chain sees it. */
export type Source = (format: Format) => Parsed;

/** Parses on demand, once for each format. */
export function textSource(input: string | Uint8Array, bounds: Bounds): Source {
  const formats: Format[] = [];
  const results: Parsed[] = [];
  return (format) => {
    const known = formats.indexOf(format);
    if (known >= 0) return results[known] as Parsed;
    let parsed: Parsed;
    try {
      parsed = { document: parseDocument(format, input, bounds) };
    } catch (error) {
      if (!(error instanceof MigrateError)) throw error;
      parsed = { error };
    }
    formats.push(format);
    results.push(parsed);
    return parsed;
  };
}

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
