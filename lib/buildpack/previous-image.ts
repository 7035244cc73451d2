// A layer file without a folder may come from the previous image, or from a cache that lost its archive. The files
// are alike, but the Platform API's analyzed.toml, beside the layers folders, lists what that image has.
import { basename, join } from "node:path";
import { MigrateError } from "../base/error.js";
import { valueAt } from "../base/values/paths.js";
import { getOwn } from "../base/values/table.js";
import { runSync } from "../file/steps.js";
import type { Layer } from "./layers.js";
import { readToml } from "./metadata.js";

/** Whether the previous image is known not to have the layer. Reusing it would then fail the export. */
export function previousImageLacks({ layersDir, name }: Layer): boolean {
  let analyzed: unknown;
  try {
    analyzed = runSync(readToml(join(layersDir, "../analyzed.toml")));
  } catch (caught) {
    // The platform may keep the file elsewhere.
    if (!(caught instanceof MigrateError)) throw caught;
    return false;
  }
  const buildpacks = valueAt(analyzed, ["metadata", "buildpacks"]) ?? [];
  const hasLayer = (buildpack: unknown): boolean =>
    String(getOwn(buildpack, "key")).replaceAll("/", "_") === basename(layersDir) &&
    Boolean(valueAt(buildpack, ["layers", name]));
  return Array.isArray(buildpacks) && !buildpacks.some(hasLayer);
}
