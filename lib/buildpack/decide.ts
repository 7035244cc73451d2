// Whether a restored layer may be kept, and why.
import { failure, type MigrateError } from "../error.js";
import { runSync } from "../file/steps.js";

import type { LoadOptions } from "../load/load.js";
import type { Loaded } from "../load/match.js";
import type { Reading } from "../load/reading.js";
import { dotted, firstOf, oneLine, quote } from "../text.js";
import { type Difference, differences } from "../values/differences.js";
import { isTable, without } from "../values/table.js";
import { bodyOf } from "../write/stored.js";
import { entryAt, exists, type Layer } from "./layers.js";
import { loadMetadata } from "./metadata.js";

export interface Decision<Metadata = unknown> {
  state: "created" | "kept" | "cleared";
  /** One line for the build log. */
  reason: string;
  /** The restored metadata in the newest type, if it could be read. */
  previous?: Metadata;
}

interface Rules extends LoadOptions {
  ignore: readonly string[];
  /** Why the layer cannot be kept without a folder, if it cannot. */
  needsFolder: string | undefined;
}

export function decide(layer: Layer, wanted: Reading, rules: Rules): Decision {
  if (!exists(layer)) return { state: "created", reason: "no earlier layer was restored" };
  let loaded: Loaded;
  try {
    loaded = runSync(loadMetadata(wanted.version, layer, rules));
  } catch (caught) {
    return { state: "cleared", reason: whyUnusable(failure(caught).error) };
  }
  const { newest, stored } = loaded;
  const previous = newest.value;
  const compared = (side: unknown): unknown => (isTable(side) ? without(side, ...rules.ignore) : side);
  const compare = (before: unknown, after: unknown): Difference[] => differences(compared(before), compared(after));
  // Equal stored forms settle it even if the schema gives values that cannot be compared.
  const changes = compare(bodyOf(newest), bodyOf(wanted)).length ? compare(previous, wanted.value) : [];
  if (changes.length) return { state: "cleared", reason: firstOf(changes, 5, describeChange).join(", "), previous };

  const entry = entryAt(layer.folder);
  const obstacle = entry ? !entry.isDirectory() && "something else stands in place of its folder" : rules.needsFolder;
  if (obstacle) return { state: "cleared", reason: obstacle, previous };
  const migration = stored === wanted.version ? "" : ` (migrated from version ${stored.version})`;
  return { state: "kept", reason: `its metadata is unchanged${migration}`, previous };
}

function describeChange({ path, before, after }: Difference): string {
  const key = dotted(path) || "its metadata";
  if (before === undefined) return `${key} was added as ${quote(after)}`;
  if (after === undefined) return `${key} was removed (it was ${quote(before)})`;
  return `${key} changed from ${quote(before)} to ${quote(after)}`;
}

function whyUnusable(error: MigrateError): string {
  if (error.code === "not-found") return "it has no metadata";
  if (error.code === "too-new") return `its metadata is from a newer buildpack: ${error.message}`;
  // Of the versions tried, a build log needs only the closest.
  const detail = oneLine(error.message.replace(error.code === "parse" ? /\n.*/s : /\nVersion .*/s, ""));
  return `its metadata ${error.code === "migration-failed" ? "could not be migrated" : "is unreadable"}: ${detail}`;
}
