// Stands in for the lifecycle of Cloud Native Buildpacks between two builds, as of its release 0.21.17.
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { demand } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { printable, quote } from "../base/text.js";
import { declaredSbomTypes } from "../buildpack/sbom.js";
import { analyzedLayers, writeAnalyzed } from "./lifecycle/analyzed.js";
import { exportLayers } from "./lifecycle/export.js";
import { afterLoss, type Loss, restore } from "./lifecycle/restore.js";

export interface RestoreOptions {
  /** What the next build has to do without: the cache, only the archives that the cache lists, or the image. */
  lose?: Loss | undefined;
  /** Holds the `buildpack.toml` whose `sbom-formats` bind the layers. `CNB_BUILDPACK_DIR` by default. */
  buildpackDir?: string | undefined;
}

/**
 * Turns a layers folder as one build left it into the one that the next build finds, and writes `analyzed.toml` beside
 * it. Where the lifecycle would fail the build, it throws and changes nothing.
 */
export function restoreLayers(layersDir: string, options: RestoreOptions = {}): void {
  demand(typeof layersDir === "string" && layersDir, `Expected the path of a layers folder, not ${quote(layersDir)}.`);
  checkOptionNames(options, ["lose", "buildpackDir"]);
  const { lose, buildpackDir } = options;
  demand(
    [undefined, "cache", "archives", "image"].includes(lose),
    `lose must be "cache", "archives" or "image", not ${quote(lose)}.`,
  );
  const folder = resolve(layersDir);
  // All that the lifecycle would not restore is removed, which must not happen to a project.
  const sign = [".git", "package.json"].find((name) => existsSync(join(folder, name)));
  demand(!sign, `${printable(folder)} holds ${sign}, so it is no layers folder.`);
  const exported = exportLayers(folder, {
    reusable: analyzedLayers(folder),
    sbomTypes: declaredSbomTypes(buildpackDir),
    // The image and the cache are of this one build, so they hold the same of each layer.
    digestOf: (name) => name,
  });
  const remains = afterLoss(exported, lose);
  writeAnalyzed(folder, remains.image);
  restore(folder, remains);
}
