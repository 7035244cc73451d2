// What a file's bytes hold: a whole document, one table of a document, or an envelope.

import { toBytes } from "../base/bytes.js";
import { demand } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { isPlain, without } from "../base/values/table.js";
import { type Loaded, load, loadAsync, type Reading, type Source, textSource, write } from "../core/internal.js";
import { edited } from "../edit/document.js";
import { keysOfTable, type TableOption, tableSource } from "../edit/table.js";
import { open, openAsync, seal } from "../envelope/envelope.js";
import { readHeader, withHeader } from "../envelope/header.js";
import type { LoadOptions, Version } from "../index.js";

export interface FileOptions extends LoadOptions, TableOption {
  /** The file is an envelope with this id. */
  id?: number | undefined;
}

/** The options inside the library. */
export interface ContentOptions extends FileOptions {
  /** Keys of the table that the chain does not see. An edit keeps them. */
  aside?: string[] | undefined;
}

/** The keys that lead to the table, or `[]` for the whole file. */
export function tablePath(options: FileOptions): string[] {
  const path = keysOfTable(options);
  demand(
    options.id === undefined || !path.length,
    "Give table or id, not both: an envelope's version covers its whole body.",
  );
  return path;
}

/** The document, or the table that the options name, as each format sees it. */
export function sourceOf(bytes: Uint8Array, file: string, options: ContentOptions): Source {
  const source = tableSource(textSource(bytes, boundsOf(options.limits)), tablePath(options), file);
  const { aside } = options;
  if (!aside?.length) return source;
  return (format) => {
    const parsed = source(format);
    return isPlain(parsed.document) ? { document: without(parsed.document, ...aside) } : parsed;
  };
}

export function loadContent(head: Version, bytes: Uint8Array, file: string, options: FileOptions): Loaded {
  const source = sourceOf(bytes, file, options);
  const { id } = options;
  return id === undefined ? load(head, source, options) : open(head, bytes, { ...options, id });
}

export async function loadContentAsync(
  head: Version,
  bytes: Uint8Array,
  file: string,
  options: FileOptions,
): Promise<Loaded> {
  const source = sourceOf(bytes, file, options);
  const { id } = options;
  return id === undefined ? loadAsync(head, source, options) : openAsync(head, bytes, { ...options, id });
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
  if (!existing?.length) {
    return id === undefined
      ? toBytes(write(reading, format, bounds, { around: {}, path }))
      : seal(reading, { id, limits });
  }
  const edit = (input: Uint8Array): Uint8Array => toBytes(edited(reading, { input, stored, path, aside }, bounds));
  if (id === undefined) return edit(existing);
  return withHeader({ id, version, body: edit(readHeader(existing).body) });
}
