// The metadata that a layer should have: what the author gave, what was recorded, and the schema's defaults.
import { looseObject } from "valibot";
import { demand, failure, type Issue } from "../base/error.js";
import { quote } from "../base/text.js";
import { copyAll, mapParts } from "../base/values/copy.js";
import { getOwn, isPlain, isTable, setOwn, type Table } from "../base/values/table.js";
import { accept, bodyOf, type Reading } from "../core/internal.js";
import { defineVersion, type LoadOptions, type Version } from "../index.js";
import { withDefaults } from "./defaults.js";
import { metadataOf } from "./metadata.js";
import type { Notes } from "./notes.js";

/** The options of `cachedLayer` that say what the metadata should be. */
export interface Request extends Pick<LoadOptions, "onAmbiguous"> {
  chain: Version;
  metadata: unknown;
  ignore: readonly string[];
  record?: unknown;
  env?: unknown;
  /** The whole of what is wanted, where no `record` can add to it. */
  known?: Wanted | undefined;
}

export interface Wanted {
  reading: Reading;
  /** What to write as `[metadata]`. */
  table: Table;
  notes: Pick<Notes, "recorded" | "defaults">;
}

/** Refuses metadata that no layer could have, before anything is touched. */
export function checkedRequest(request: Request): Request {
  if (!request.record) return { ...request, known: wantedOf(request, {}) };
  checkSoFar(request);
  return request;
}

export function wantedOf({ chain, metadata, record, env }: Request, recorded: Table): Wanted {
  const keys = Object.keys(recorded);
  const defaults: Record<string, string> = {};
  const given = accept(chain, keys.length ? { ...(metadata as Table), ...(sorted(recorded) as Table) } : metadata);
  const reading = withDefaults(given, (path, value) => setOwn(defaults, path.join("."), spell(value)));
  const notes = {
    // Where `env` may depend on `record`, even an empty list says something: that `record` has run.
    recorded: keys.length || (record && env) ? keys : undefined,
    defaults: Object.keys(defaults).length ? defaults : undefined,
  };
  // The value goes to the author's code, and may share its parts with the stored form.
  return { reading, table: copyAll(metadataOf(reading, "layer")) as Table, notes };
}

/** The lifecycle sorts keys. What `env` makes of a recorded table must not depend on whether it has been through that. */
function sorted(value: unknown): unknown {
  const parts = mapParts(value, sorted);
  return isPlain(parts) ? Object.fromEntries(Object.entries(parts).sort(([a], [b]) => (a < b ? -1 : 1))) : parts;
}

/** The schema may miss the keys that `record` is yet to give, and nothing else. */
function checkSoFar(request: Request): void {
  const { metadata, ignore } = request;
  try {
    wantedOf(request, {});
    return;
  } catch (caught) {
    const { error } = failure(caught);
    const isAwaited = ({ path: [key] }: Issue): boolean =>
      typeof key === "string" && ignore.includes(key) && isTable(metadata) && getOwn(metadata, key) === undefined;
    const onlyAwaitsRecord = error.code === "invalid-value" && error.issues.every(isAwaited);
    if (!onlyAwaitsRecord) throw error;
  }
  // The schema cannot judge it yet, but what the lifecycle would change can be refused before `install` runs.
  const anyTable = defineVersion({ version: 0, schema: looseObject({}) });
  metadataOf(accept(anyTable, metadata), "layer");
}

/** Checks what `record` returned. */
export function newlyRecorded(values: unknown, { ignore }: Request): Table {
  demand(isPlain(values), `record must return an object with keys from ignore, not ${quote(values)}.`);
  for (const key of Object.keys(values)) {
    demand(ignore.includes(key), `record gave ${quote(key)}, which would clear every later build. Add it to ignore.`);
  }
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

/** The recorded values of a restored layer. `storedKeys` are those that its metadata had before any migration. */
export function stillRecorded(
  previous: Reading,
  storedKeys: string[],
  { recorded = [] }: Notes,
  request: Request,
): Table {
  const { metadata, ignore, record } = request;
  if (!record) return {};
  const body = bodyOf(previous) as Table;
  // If a migration took a recorded key away, an ignored key that it made is taken to be its new name.
  const hasMoved = recorded.some((key) => !Object.hasOwn(body, key));
  const isRecorded = (key: string): boolean =>
    recorded.includes(key) || getOwn(metadata, key) === undefined || (hasMoved && !storedKeys.includes(key));
  return Object.fromEntries(Object.entries(body).filter(([key]) => ignore.includes(key) && isRecorded(key)));
}

/** Text that differs when the value does, for the values that JSON lacks too. */
function spell(value: unknown): string {
  if (typeof value === "string" || value instanceof Date) return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (Object(value) !== value) return quote(value);
  return `[${partsOf(value as object)
    .map(spell)
    .join(", ")}]`;
}

function partsOf(object: object): unknown[] {
  if (Symbol.iterator in object) return [...(object as Iterable<unknown>)];
  return isTable(object) ? Object.entries(object) : [String(object)];
}
