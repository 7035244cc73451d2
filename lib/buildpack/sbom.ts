// A layer's SBOM files, and the two ways in which the lifecycle does not take them.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../base/text.js";
import { valueAt } from "../base/values/paths.js";
import { type Layer, SBOM_TYPES } from "./layers.js";
import { readTomlIfAny } from "./metadata.js";

/** The media types of the SBOM files that a layer has. */
export function sbomTypesOf({ folder }: Layer): string[] {
  return Object.entries(SBOM_TYPES)
    .filter(([suffix]) => existsSync(folder + suffix))
    .map(([, type]) => type);
}

/** The media types under `sbom-formats`, if buildpack.toml can be read. An SBOM of any other type fails the build. */
export function declaredSbomTypes(buildpackDir = process.env.CNB_BUILDPACK_DIR): string[] | undefined {
  const descriptor = buildpackDir ? readTomlIfAny(join(buildpackDir, "buildpack.toml")) : undefined;
  const formats = valueAt(descriptor, ["buildpack", "sbom-formats"]) ?? [];
  if (descriptor === undefined || !Array.isArray(formats)) return undefined;
  // Letter case does not count, nor do parameters such as `;version=1.4`.
  return formats.map((format) => String(format).replace(/;.*/s, "").trim().toLowerCase());
}

const warned = /* @__PURE__ */ new Set<string>();
const watched = /* @__PURE__ */ new Map<string, Layer>();

/**
 * The lifecycle cuts an SBOM's file name at its first dot, so a layer with a dot in its name cannot have one. This warns
 * once for each layer: now, or as the process ends if the SBOM is written after the call.
 */
export function warnOfLostSbom(layer: Layer): void {
  if (!layer.name.includes(".")) return;
  check(layer);
  if (!watched.size) process.once("beforeExit", () => watched.forEach(check));
  watched.set(layer.folder, layer);
}

function check(layer: Layer): void {
  const { name, folder } = layer;
  if (warned.has(folder) || !sbomTypesOf(layer).length) return;
  warned.add(folder);
  process.emitWarning(
    `The lifecycle drops the SBOM of the layer ${quote(name)}, or files it under ${quote(name.split(".")[0])}. ` +
      "Give the layer a name without a dot.",
    { code: "TRY_MIGRATE_SBOM_NAME" },
  );
}
