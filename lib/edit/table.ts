// One table of a document, as the `table` option names it.
import { demand, MigrateError } from "../base/error.js";
import type { Bounds } from "../base/limits.js";
import { dotted } from "../base/text.js";
import { valueAt } from "../base/values/paths.js";
import { isPlain, without } from "../base/values/table.js";
import { type Source, textSource } from "../core/internal.js";
import { placesIn } from "./places/locate.js";

export interface TableOption {
  /** Work on this table of the document, and keep the rest. An array names a table inside others. */
  table?: string | readonly string[] | undefined;
}

export function keysOfTable({ table = [] }: TableOption): string[] {
  const path = [table].flat();
  demand(
    path.every((key) => typeof key === "string"),
    "table must be a key or an array of keys.",
  );
  return path;
}

interface TableOfText {
  /** The keys that lead to the table, or `[]` for the whole document. */
  table: string[];
  bounds: Bounds;
  /** For the error if there is no such table. */
  file?: string;
  /** Keys of the table that the chain is not to see. */
  aside?: string[] | undefined;
}

/** One table of a text as each format sees it. Its refusals have lines and columns. */
export function tableSource(input: string | Uint8Array, { table, bounds, file = "", aside = [] }: TableOfText): Source {
  const whole = textSource(input, bounds);
  const part: Source = (format) => {
    const parsed = whole(format);
    if (parsed.error) return parsed;
    const document = valueAt(parsed.document, table);
    if (document === undefined) return { error: noTable(table, file) };
    return { document: aside.length && isPlain(document) ? without(document, ...aside) : document };
  };
  const source = table.length || aside.length ? part : whole;
  source.placeOf = placesIn(input, whole, table);
  return source;
}

function noTable(table: string[], file: string): MigrateError {
  const hint = table.some((key) => key.includes(".")) ? " For a table inside another, give each key by itself." : "";
  return new MigrateError(`There is no table [${dotted(table)}].${hint}`, { code: "not-found", path: file });
}
