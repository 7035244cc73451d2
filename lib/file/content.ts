// What a file's bytes hold: a whole document, one table of a document, or an envelope.
import { open, openAsync, seal } from "../envelope/envelope.js";
import { demand, MigrateError } from "../error.js";
import type { Format } from "../formats/format.js";
import { boundsOf } from "../limits.js";
import { chainOf } from "../load/chain.js";
import { type LoadOptions, load, loadAsync } from "../load/load.js";
import type { Loaded } from "../load/match.js";
import type { Reading } from "../load/reading.js";
import { type Source, textSource } from "../load/source.js";
import { dotted, quote } from "../text.js";
import { isPlain } from "../values/table.js";
import type { Version } from "../version.js";
import { valueAt } from "../write/stored.js";
import { invalidValue, toBytes, write } from "../write/write.js";

export interface FileOptions extends LoadOptions {
  /** Work on this table of the document, and keep the rest. An array names a table inside others. */
  table?: string | readonly string[] | undefined;
  /** The file is an envelope with this id. */
  id?: number | undefined;
}

export function tablePath({ table = [], id }: FileOptions): string[] {
  const path = [table].flat();
  demand(
    path.every((key) => typeof key === "string"),
    "table must be a key or an array of keys.",
  );
  demand(id === undefined || !path.length, "Give table or id, not both: an envelope's version covers its whole body.");
  return path;
}

/** The document, or the table that the options name, as each format sees it. */
export function sourceOf(bytes: Uint8Array, file: string, options: FileOptions): Source {
  const whole = textSource(bytes, boundsOf(options.limits));
  const path = tablePath(options);
  if (!path.length) return whole;
  return (format) => {
    const parsed = whole(format);
    if (parsed.error) return parsed;
    const document = valueAt(parsed.document, path);
    if (document !== undefined) return { document };
    const hint = path.some((key) => key.includes(".")) ? " For a table inside another, give each key by itself." : "";
    return {
      error: new MigrateError(`There is no table [${dotted(path)}].${hint}`, { code: "not-found", path: file }),
    };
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

/** The bytes to store. With `table`, they keep all else that `existing` holds in a format of `stored`'s chain. */
export function contentOf(
  reading: Reading,
  options: FileOptions,
  existing: Uint8Array | undefined,
  stored: Version,
): Uint8Array {
  const { id, limits } = options;
  const path = tablePath(options);
  if (id !== undefined) return seal(reading, { id, limits });
  const around =
    path.length && existing?.length ? surroundings(stored, reading.version.format, existing, path, options) : {};
  return toBytes(write(reading, reading.version.format, boundsOf(limits), { around, path }));
}

function surroundings(
  head: Version,
  target: Format,
  bytes: Uint8Array,
  path: string[],
  { limits }: FileOptions,
): unknown {
  const source = textSource(bytes, boundsOf(limits));
  const parsed = chainOf(head).find(({ version }) => !source(version.format).error)?.version ?? head;
  const { document, error } = source(parsed.format);
  if (error) throw error;
  for (let depth = 0; depth < path.length; depth++) {
    const parent = valueAt(document, path.slice(0, depth));
    const refuse = (message: string): MigrateError =>
      invalidValue(`The table [${dotted(path)}] cannot be stored:`, [{ path: path.slice(0, depth), message }]);
    if (parent === undefined) break;
    if (!isPlain(parent)) throw refuse(`${quote(parent)} stands where a table must`);
    if (parsed.format.name !== target.name && Object.keys(parent).some((key) => key !== path[depth])) {
      throw refuse(`the rest of the file would change from ${parsed.format.name} to ${target.name}`);
    }
  }
  return document;
}
