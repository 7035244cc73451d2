import { withoutOwnKeys } from "../buildpack/own-keys.js";
import { sourceOf } from "../file/content.js";
import { startPass } from "../load/load.js";
import { match } from "../load/match.js";
import type { Source } from "../load/source.js";
import type { Version } from "../version.js";

/** The document or table to read. A layer's `[metadata]` is read as `cachedLayer` reads it, unless it fits whole. */
export function inputSource(head: Version, bytes: Uint8Array, name: string, table: string[] | undefined): Source {
  const source = sourceOf(bytes, name, { table });
  const mayBeLayer = table?.length === 1 && table[0] === "metadata";
  if (!mayBeLayer || match(head, sourceOf(bytes, name, { table }), startPass())) return source;
  return (format) => {
    const parsed = source(format);
    return parsed.error ? parsed : { document: withoutOwnKeys(parsed.document) };
  };
}
