// What `cachedLayer` remembers from one build to the next, beside the author's metadata. A release clears a layer whose
// notes have a key that it does not know, so a new key costs every layer a rebuild after a rollback.
import * as v from "valibot";
import { getOwn, type Table } from "../base/values/table.js";
import { NOTES } from "./own-keys.js";

export interface EnvNotes {
  /** A digest of each file that the `env` option asked for. It is there, if empty, whenever the option was given. */
  env?: Record<string, string> | undefined;
  /** Those of them that something else, such as `install`, had written already with the same content. */
  shared?: string[] | undefined;
}

export interface Notes extends EnvNotes {
  /** The keys whose values came from `record`. */
  recorded?: string[] | undefined;
  /** The defaults that the metadata relied on but cannot hold, spelled out, by their paths. */
  defaults?: Record<string, string> | undefined;
}

// Files are removed by these paths, so none may lead out of the env folders.
const ENV_FILE = /^env(\.build|\.launch(\/(?!\.\.?\/)[\w.-]+)?)?\/[^/\\.\0]+\.[a-z]+$/;

/** The notes in a `[metadata]` table, unless they are damaged or a later release's. */
export function notesIn(metadata: unknown): Notes | undefined {
  const notes = getOwn(metadata, NOTES) ?? {};
  const schema = v.strictObject({
    env: v.optional(v.record(v.pipe(v.string(), v.regex(ENV_FILE)), v.string())),
    shared: v.optional(v.array(v.string())),
    recorded: v.optional(v.array(v.string())),
    defaults: v.optional(v.record(v.string(), v.string())),
  });
  return v.is(schema, notes) ? notes : undefined;
}

/** The keys to add to `[metadata]`: none if there is nothing to remember. */
export function keysFor(notes: Notes): Table {
  const entries = Object.entries(notes).filter(([, part]) => part !== undefined);
  return entries.length ? { [NOTES]: Object.fromEntries(entries) } : {};
}
