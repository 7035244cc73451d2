// The metadata that a layer should have: what the author gave, what was recorded, and the schema's defaults.
import { looseObject } from "valibot";
import { demand, failure, type Issue } from "../base/error.js";
import { quote } from "../base/text.js";
import { getOwn, isPlain, isTable, setOwn, type Table } from "../base/values/table.js";
import { accept, bodyOf, type Reading } from "../core/internal.js";
import { defineVersion, type Version } from "../index.js";
import { withDefaults } from "./defaults.js";
import { metadataOf } from "./metadata.js";
import type { Notes } from "./notes.js";

/** The options of `cachedLayer` that say what the metadata should be. */
export interface Request {
  chain: Version;
  metadata: unknown;
  ignore: readonly string[];
  record?: unknown;
}

export interface Wanted {
  reading: Reading;
  /** What to write as `[metadata]`. */
  table: Table;
  notes: Pick<Notes, "recorded" | "defaults">;
}

export function wantedOf({ chain, metadata }: Request, recorded: Table): Wanted {
  const keys = Object.keys(recorded);
  const defaults: Record<string, string> = {};
  const given = accept(chain, keys.length ? { ...(metadata as Table), ...recorded } : metadata);
  const reading = withDefaults(given, (path, value) => setOwn(defaults, path.join("."), spell(value)));
  return { reading, table: metadataOf(reading, "layer"), notes: { recorded: keys, defaults } };
}

/** As `wantedOf` with nothing recorded, but gives nothing if the schema only misses keys that `record` may give. */
export function wantedSoFar(request: Request): Wanted | undefined {
  const { metadata, ignore, record } = request;
  try {
    return wantedOf(request, {});
  } catch (caught) {
    const { error } = failure(caught);
    const isAwaited = ({ path: [key] }: Issue): boolean =>
      typeof key === "string" && ignore.includes(key) && isTable(metadata) && getOwn(metadata, key) === undefined;
    const onlyAwaitsRecord = record && error.code === "invalid-value" && error.issues.every(isAwaited);
    if (!onlyAwaitsRecord) throw error;
  }
  // The schema cannot judge it yet, but what the lifecycle would change can be refused before `install` runs.
  const anyTable = defineVersion({ version: 0, schema: looseObject({}) });
  metadataOf(accept(anyTable, metadata), "layer");
  return undefined;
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
