// analyzed.toml, which tells a build what the previous image holds. It stands beside the layers folders of all
// buildpacks, and has an entry for each.
import { realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname } from "node:path";
import { valueAt } from "../../base/values/paths.js";
import { getOwn, isTable } from "../../base/values/table.js";
import { readTomlIfAny } from "../../buildpack/metadata.js";
import { analyzedPath, isEntryOf } from "../../buildpack/previous-image.js";
import { toml } from "../../index.js";
import type { Image } from "./export.js";

/** The names of the previous image's layers, if the file has an entry for this buildpack. */
export function analyzedLayers(layersDir: string): string[] | undefined {
  const entry = entriesBeside(layersDir).find((entry) => isEntryOf(entry, layersDir));
  return entry === undefined ? undefined : Object.keys(getOwn(entry, "layers") ?? {});
}

export function writeAnalyzed(layersDir: string, image: Image): void {
  // There it would be taken for the previous image of every other test, and outlast them all.
  if (realpathSync(dirname(layersDir)) === realpathSync(tmpdir())) return;
  const layers = [...image.layers].map(([name, { types, metadata, digest }]) => [
    name,
    { sha: digest, ...types, data: metadata },
  ]);
  const others = entriesBeside(layersDir).filter((entry) => !isEntryOf(entry, layersDir));
  const buildpacks = [...others, { key: basename(layersDir), layers: Object.fromEntries(layers) }];
  const analyzed = readTomlIfAny(analyzedPath(layersDir));
  const rest = isTable(analyzed) ? analyzed : {};
  writeFileSync(analyzedPath(layersDir), toml.stringify({ ...rest, metadata: { buildpacks } }));
}

function entriesBeside(layersDir: string): unknown[] {
  const entries = valueAt(readTomlIfAny(analyzedPath(layersDir)), ["metadata", "buildpacks"]);
  return Array.isArray(entries) ? entries : [];
}
