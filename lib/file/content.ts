// What a file's bytes hold: a whole document, one table of a document, or an envelope.

import { toBytes } from "../base/bytes.js";
import { demand } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { type Reading, type Source, write } from "../core/internal.js";
import { edited } from "../edit/document.js";
import { keysOfTable, tableSource } from "../edit/table.js";
import { seal, unseal } from "../envelope/envelope.js";
import { readHeader, withHeader } from "../envelope/header.js";
import type { Version } from "../index.js";
import { hasComments, isBlank } from "./blank.js";
import type { ContentOptions } from "./options.js";

/** The keys that lead to the table, or `[]` for the whole file. */
export function tablePath(options: ContentOptions): string[] {
  const path = keysOfTable(options);
  demand(
    options.id === undefined || !path.length,
    "Give table or id, not both: an envelope's version covers its whole body.",
  );
  return path;
}

export interface Content {
  /** The document, or the table that the options name, as each format sees it. */
  source: Source;
  /** The version that an envelope's header states. */
  header: number | undefined;
}

export function contentIn(bytes: Uint8Array, file: string, options: ContentOptions): Content {
  const { id, limits, aside } = options;
  const table = tablePath(options);
  const { version, body } = id === undefined ? { version: undefined, body: bytes } : unseal(bytes, { ...options, id });
  return { source: tableSource(body, { table, bounds: boundsOf(limits), file, aside }), header: version };
}

/** The bytes to store: `existing`, which is stored as the version `stored`, edited to hold the reading. */
export function contentOf(
  reading: Reading,
  options: ContentOptions,
  existing: Uint8Array | undefined,
  stored: Version,
): Uint8Array {
  const { id, limits, aside } = options;
  const { version, format } = reading.version;
  const bounds = boundsOf(limits);
  const path = tablePath(options);
  if (!existing?.length || (!hasComments(format) && isBlank(existing, format))) {
    return id === undefined
      ? toBytes(write(reading, format, bounds, { around: {}, path }))
      : seal(reading, { id, limits });
  }
  const kept = { stored, path, aside, isStated: id !== undefined };
  const edit = (input: Uint8Array): Uint8Array => toBytes(edited(reading, { ...kept, input }, bounds));
  if (id === undefined) return edit(existing);
  return withHeader({ id, version, body: edit(readHeader(existing).body) });
}
