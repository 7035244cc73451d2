// The keys of a layer's [metadata] that are not the schema's.
import { isTable, without } from "../base/values/table.js";

/** The platform's. */
export const EXEC_ENV = "exec-env";

/** What `cachedLayer` must remember until the next build. The lifecycle restores nothing outside `[metadata]`. */
export const NOTES = "try-migrate-notes";

export const OWN_KEYS = [EXEC_ENV, NOTES];

/** A layer's `[metadata]` as its schema sees it. */
export function withoutOwnKeys(metadata: unknown): unknown {
  return isTable(metadata) ? without(metadata, ...OWN_KEYS) : metadata;
}
