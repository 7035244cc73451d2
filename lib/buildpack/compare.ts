// Compares a layer's `[metadata]`, of whatever version, with what is wanted. It looks at no file.
import { failure, type MigrateError } from "../base/error.js";
import { dotted, firstOf, oneLine, printable, quote } from "../base/text.js";
import { copyAll } from "../base/values/copy.js";
import { type Difference, differences } from "../base/values/differences.js";
import { getOwn, isTable, type Table, without } from "../base/values/table.js";
import { bodyOf, type Loaded, loadAsync, parsedSource, type Reading, successOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { withDefaults } from "./defaults.js";
import { loadOptionsFor } from "./metadata.js";
import { type Notes, notesIn } from "./notes.js";
import { NOTES, withoutOwnKeys } from "./own-keys.js";
import { type Request, stillRecorded, type Wanted, wantedOf } from "./wanted.js";

export interface Match {
  isMatch: true;
  previous: unknown;
  /** The version that the metadata was stored as. */
  stored: Version;
  notes: Notes;
  /** What `record` gave when the layer was installed. */
  recorded: Table;
  /** The metadata to write if the layer is kept. */
  wanted: Wanted;
}

export interface Mismatch {
  isMatch: false;
  previous?: unknown;
  reason: string;
}

export async function compare(table: unknown, request: Request): Promise<Match | Mismatch> {
  const { chain, ignore } = request;
  let loaded: Loaded;
  try {
    loaded = await loadAsync(chain, parsedSource(copyAll(withoutOwnKeys(table))), loadOptionsFor(chain, request));
  } catch (caught) {
    return { isMatch: false, reason: whyUnusable(failure(caught).error) };
  }
  const { newest, stored } = loaded;
  const previous = successOf(loaded).value;
  const mismatch = (reason: string): Mismatch => ({ isMatch: false, previous, reason });
  const notes = notesIn(table);
  if (!notes) return mismatch(`its metadata is unreadable: ${NOTES} is damaged, or from a newer buildpack`);

  const recorded = stillRecorded(newest, Object.keys(table as object), notes, request);
  let wanted: Wanted;
  try {
    wanted = request.known ?? wantedOf(request, recorded);
  } catch (caught) {
    return mismatch(`what was recorded no longer fits: ${oneLine(failure(caught).error.message)}`);
  }
  const reason = whatChanged(newest, wanted.reading, ignore) ?? changedDefault(notes, wanted.notes, ignore);
  return reason ? mismatch(reason) : { isMatch: true, previous, stored, notes, recorded, wanted };
}

function whatChanged(before: Reading, after: Reading, ignore: readonly string[]): string | undefined {
  const compared = (side: unknown): unknown => (isTable(side) ? without(side, ...ignore) : side);
  const between = (before: unknown, after: unknown): Difference[] => differences(compared(before), compared(after));
  const changes = between(before.value, after.value);
  // Equal stored forms settle it even if the schema gives values that cannot be compared.
  if (!changes.length || !between(bodyOf(withDefaults(before)), bodyOf(after)).length) return undefined;
  return describeChanges(changes);
}

/** A default that metadata cannot hold, such as `Infinity`, is compared by the spelling that the notes keep. */
function changedDefault({ defaults = {} }: Notes, now: Notes, ignore: readonly string[]): string | undefined {
  const isCompared = (path: string): boolean => !ignore.some((key) => `${path}.`.startsWith(`${key}.`));
  const path = Object.keys(defaults).find((path) => isCompared(path) && getOwn(now.defaults, path) !== defaults[path]);
  return path === undefined ? undefined : printable(`${path} no longer has the default ${defaults[path]}`);
}

export function describeChanges(changes: Difference[]): string {
  return firstOf(changes, 5, describeChange).join(", ");
}

function describeChange({ path, before, after }: Difference): string {
  const key = dotted(path) || "its metadata";
  if (before === undefined) return `${key} was added as ${quote(after)}`;
  if (after === undefined) return `${key} was removed (it was ${quote(before)})`;
  return `${key} changed from ${quote(before)} to ${quote(after)}`;
}

export function whyUnusable({ code, message }: MigrateError): string {
  // Of the versions tried, a build log needs only the closest, which comes first.
  const summary = oneLine(upTo("\nVersion ", message));
  switch (code) {
    case "not-found":
      return "it has no metadata";
    case "too-new":
      return `its metadata is from a newer buildpack: ${message}`;
    case "migration-failed":
      return `its metadata could not be migrated: ${summary}`;
    case "parse":
      return `its metadata is unreadable: ${oneLine(upTo("\n", message))}`;
    default:
      return `its metadata is unreadable: ${summary}`;
  }
}

function upTo(end: string, text: string): string {
  return text.split(end, 1)[0] ?? text;
}
