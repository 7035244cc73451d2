// A restored layer can be put together from two builds: its file and folder from the cache, and its SBOM, or the whole
// layer if the folder is missing, from the previous image. The layers folder does not show that, but the Platform API's
// analyzed.toml, beside it, lists what the image has.
import { basename, join } from "node:path";
import { valueAt } from "../base/values/paths.js";
import { getOwn } from "../base/values/table.js";
import type { Layer } from "./layers.js";
import { readTomlIfAny } from "./metadata.js";

/** `"unknown"` on a platform that keeps analyzed.toml elsewhere. */
export type InImage = { kind: "unknown" } | { kind: "absent" } | { kind: "present"; metadata: unknown };

export function inPreviousImage({ layersDir, name }: Layer): InImage {
  const analyzed = readTomlIfAny(analyzedPath(layersDir));
  const entries = valueAt(analyzed, ["metadata", "buildpacks"]) ?? [];
  if (analyzed === undefined || !Array.isArray(entries)) return { kind: "unknown" };
  const entry = entries.find((entry) => isEntryOf(entry, layersDir));
  const layer = valueAt(entry, ["layers", name]);
  if (layer === undefined) return { kind: "absent" };
  // The specification calls the key `data`, and the lifecycle's source calls it `metadata` in TOML.
  return { kind: "present", metadata: getOwn(layer, "data") ?? getOwn(layer, "metadata") };
}

export function analyzedPath(layersDir: string): string {
  return join(layersDir, "../analyzed.toml");
}

/** The layers folder of the buildpack `example/tool` is named `example_tool`. */
export function isEntryOf(entry: unknown, layersDir: string): boolean {
  return String(getOwn(entry, "key")).replaceAll("/", "_") === basename(layersDir);
}
