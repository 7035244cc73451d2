// Whether a restored layer may be kept, and why. Nothing here changes a file.
import { failure, type MigrateError } from "../base/error.js";
import { dotted, firstOf, oneLine, printable, quote } from "../base/text.js";
import { type Difference, differences } from "../base/values/differences.js";
import { getOwn, isTable, without } from "../base/values/table.js";
import { bodyOf, type Loaded, loadAsync, parsedSource, type Reading } from "../core/internal.js";
import { runSync } from "../file/steps.js";
import type { LoadOptions } from "../index.js";
import { withDefaults } from "./defaults.js";
import type { EnvFiles } from "./env.js";
import { contestedFile, surveyEnv } from "./env-files.js";
import { entryAt, exists, type Layer } from "./layers.js";
import { loadOptionsFor, readMetadata } from "./metadata.js";
import { type Notes, notesIn } from "./notes.js";
import { NOTES, withoutOwnKeys } from "./own-keys.js";
import { inPreviousImage } from "./previous-image.js";
import { whyUnmovable } from "./renamed.js";
import { type Request, stillRecorded, type Wanted, wantedOf } from "./wanted.js";

export interface Decision<Metadata = unknown> {
  state: "created" | "kept" | "cleared";
  /** One line for the build log. */
  reason: string;
  /** The restored metadata in the newest type, if it could be read. */
  previous?: Metadata;
}

interface Question extends Pick<LoadOptions, "onAmbiguous"> {
  layer: Layer;
  /** The layer that is about to be moved into its place. */
  former: Layer | undefined;
  request: Request;
  /** What is wanted before anything is recorded, if the schema takes that. */
  asked: Wanted | undefined;
  env: EnvFiles;
  isLaunchOnly: boolean;
}

export interface Answer {
  decision: Decision;
  /** For a layer that is kept: the metadata to write, and the notes that were restored. */
  kept?: { wanted: Wanted; notes: Notes } | undefined;
}

export async function decide(question: Question): Promise<Answer> {
  const { layer, former, request, asked } = question;
  const restored = former ?? layer;
  if (!exists(restored)) return { decision: { state: "created", reason: "no earlier layer was restored" } };
  let table: unknown;
  let loaded: Loaded;
  try {
    table = runSync(readMetadata(restored));
    loaded = await loadAsync(
      request.chain,
      parsedSource(withoutOwnKeys(table)),
      loadOptionsFor(request.chain, question),
    );
  } catch (caught) {
    return { decision: { state: "cleared", reason: whyUnusable(failure(caught).error) } };
  }
  const { newest, stored } = loaded;
  const previous = newest.value;
  const cleared = (reason: string): Answer => ({ decision: { state: "cleared", reason, previous } });
  const notes = notesIn(table);
  if (!notes) return cleared(`its metadata is unreadable: ${NOTES} is damaged, or from a newer buildpack`);

  const recorded = stillRecorded(newest, Object.keys(table as object), notes, request);
  let wanted: Wanted;
  try {
    wanted = asked && !request.record ? asked : wantedOf(request, recorded);
  } catch (caught) {
    return cleared(`what was recorded no longer fits: ${oneLine(failure(caught).error.message)}`);
  }
  const reason =
    whatChanged(newest, wanted.reading, request.ignore) ??
    changedDefault(notes, wanted.notes, request.ignore) ??
    (entryAt(restored.folder) ? await faultOfFolder(question, notes) : await whyNotReusable(question, notes));
  if (reason) return cleared(reason);
  const migration = stored === request.chain ? "" : ` (migrated from version ${stored.version})`;
  const decision: Decision = { state: "kept", reason: `its metadata is unchanged${migration}`, previous };
  return { decision, kept: { wanted, notes } };
}

function whatChanged(before: Reading, after: Reading, ignore: readonly string[]): string | undefined {
  const compared = (side: unknown): unknown => (isTable(side) ? without(side, ...ignore) : side);
  const compare = (before: unknown, after: unknown): Difference[] => differences(compared(before), compared(after));
  const changes = compare(before.value, after.value);
  // Equal stored forms settle it even if the schema gives values that cannot be compared.
  if (!changes.length || !compare(bodyOf(withDefaults(before)), bodyOf(after)).length) return undefined;
  return firstOf(changes, 5, describeChange).join(", ");
}

/** A default that metadata cannot hold, such as `Infinity`, is compared by the spelling that the notes keep. */
function changedDefault({ defaults = {} }: Notes, now: Notes, ignore: readonly string[]): string | undefined {
  const isCompared = (path: string): boolean => !ignore.some((key) => `${path}.`.startsWith(`${key}.`));
  const path = Object.keys(defaults).find((path) => isCompared(path) && getOwn(now.defaults, path) !== defaults[path]);
  return path === undefined ? undefined : printable(`${path} no longer has the default ${defaults[path]}`);
}

/** Why a restored folder cannot be kept, though its metadata is as wanted. */
async function faultOfFolder({ layer, former, env }: Question, notes: Notes): Promise<string | undefined> {
  const restored = former ?? layer;
  if (!entryAt(restored.folder)?.isDirectory()) return "something else stands in place of its folder";
  const file = contestedFile(await surveyEnv(restored, env, notes));
  if (file) return `${printable(file)} has to change, but env did not write it`;
  return former && whyUnmovable(former, layer);
}

/** Left without a folder, a launch-only layer is reused from the previous image, which knows it by name. */
async function whyNotReusable(question: Question, notes: Notes): Promise<string | undefined> {
  const { layer, former, env, isLaunchOnly } = question;
  if (!isLaunchOnly) return "its folder was not restored";
  if (former) return "the previous image has it under another name";
  if (inPreviousImage(layer).kind === "absent")
    return "its folder was not restored, and the previous image does not have it";
  const changed = (await surveyEnv(layer, env, notes)).filter(({ wanted, last }) => wanted !== last);
  const files = firstOf(changed, 5, ({ file }) => printable(file)).join(", ");
  return files ? `its env changed (${files}), and it has no folder to write to` : undefined;
}

function describeChange({ path, before, after }: Difference): string {
  const key = dotted(path) || "its metadata";
  if (before === undefined) return `${key} was added as ${quote(after)}`;
  if (after === undefined) return `${key} was removed (it was ${quote(before)})`;
  return `${key} changed from ${quote(before)} to ${quote(after)}`;
}

function whyUnusable({ code, message }: MigrateError): string {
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
