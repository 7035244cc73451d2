// Writes store.toml. Unlike a layer it cannot be made again, so a rollback must not replace what a newer buildpack stored.
import { demand, failure, MigrateError } from "../base/error.js";
import { checkNearMisses } from "../base/options.js";
import { isLater } from "../base/release.js";
import { printable } from "../base/text.js";
import { copyAll } from "../base/values/copy.js";
import { valueAt } from "../base/values/paths.js";
import { isTable } from "../base/values/table.js";
import { accept, admits, identify, load, parsedSource } from "../core/internal.js";
import { named } from "../file/io.js";
import type { InferStored, Version } from "../index.js";
import { type Layer, type LayersOptions, layerOf } from "./layers.js";
import { metadataOf, NOT_METADATA, readMetadata, writeLayerFile } from "./metadata.js";

export interface StoreOptions extends LayersOptions {
  /** Replaces the store even if a newer buildpack wrote it. */
  force?: boolean | undefined;
}

/**
 * Writes `store.toml`, which the lifecycle keeps from one build to the next. That of a newer buildpack is left as it
 * is, with a warning. Throws `MigrateError`.
 */
export function writeStore<V extends Version>(head: V, value: InferStored<V>, options: StoreOptions = {}): void {
  checkNearMisses(options, ["layersDir", "force"]);
  const { force = false } = options;
  demand(typeof force === "boolean", "force must be true or false.");
  const store = layerOf("store", options, NOT_METADATA);
  const metadata = metadataOf(accept(head, value), "store");
  const table = force ? undefined : restoredTable(store);
  const refusal = table && refusalOf(head, table);
  if (refusal && mayBeNewer(head, table, refusal)) warnOfNewer(store, refusal);
  else writeLayerFile(store, { metadata });
}

function warnOfNewer({ file }: Layer, { code, message }: MigrateError): void {
  // A list of issues quotes values, and those of a store are often secrets.
  const [detail] = code === "no-match" ? ["It fits no version of this one's chain."] : message.split("\n");
  // The store comes back in every build, and a `force` that stays in the code would defeat the next rollback.
  const ifOlder = code === "too-new" ? "" : " If it is old or damaged, add a version with a higher marker instead.";
  process.emitWarning(
    `${printable(file)} is left as it is, because a newer buildpack seems to have written it. ${detail} ` +
      `To replace it, pass force: true.${ifOlder}`,
    { code: "TRY_MIGRATE_NEWER_STORE" },
  );
}

/** The store's `[metadata]`, if that holds anything. */
function restoredTable(store: Layer): object | undefined {
  try {
    const table = readMetadata(store);
    return isTable(table) && Object.keys(table).length ? table : undefined;
  } catch (caught) {
    const { code } = failure(caught).error;
    if (code === "not-found" || code === "parse") return undefined;
    throw named(store.file, caught);
  }
}

/** Why a table fits no version, if it fits none. No step of the chain runs. */
function refusalOf(head: Version, table: object): MigrateError | undefined {
  try {
    if (!identify(head, parsedSource(copyAll(table)))) load(head, parsedSource(copyAll(table)));
    return undefined;
  } catch (caught) {
    return failure(caught).error;
  }
}

function mayBeNewer({ marker }: Version, table: object, refusal: MigrateError): boolean {
  if (refusal.code === "too-new") return true;
  // A version that the chain has dropped is unknown too.
  if (refusal.code === "unknown-version") return !isLater(marker?.value, refusal.found);
  if (refusal.code !== "no-match") return false;
  // The cause is that of a nested chain.
  if (refusal.cause instanceof MigrateError && ["too-new", "unknown-version"].includes(refusal.cause.code)) return true;
  // Without a marker, nothing tells a newer store from any other.
  if (!marker) return true;
  const found = valueAt(table, [...marker.path]);
  if (!admits(marker, found) || isLater(marker.value, found)) return false;
  // It has this version's marker, which a later version may share, above all if that is no version's number.
  return !marker.numbered || marker.range !== undefined || hasUnknownKeys(refusal);
}

function hasUnknownKeys({ attempts, closest }: MigrateError<"no-match">): boolean {
  const issues = attempts.find(({ version }) => version === closest)?.issues ?? [];
  return issues.some(({ message }) => message.startsWith("unknown key"));
}
