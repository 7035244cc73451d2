// One table of a document, as the `table` option names it.
import { demand, MigrateError } from "../base/error.js";
import { dotted } from "../base/text.js";
import { valueAt } from "../base/values/paths.js";
import type { Source } from "../core/internal.js";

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

/** The table at `path` in place of the whole document. `file` is for the error if there is none. */
export function tableSource(whole: Source, path: string[], file: string): Source {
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
