// A layer's SBOM files. The lifecycle fails on one of an undeclared type, and loses one with a dot in its name.
import { existsSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../base/text.js";
import { valueAt } from "../base/values/paths.js";
import { getOwn } from "../base/values/table.js";
import { type Layer, RESERVED, SBOM_TYPES, SET_ASIDE } from "./layers.js";
import { readTomlIfAny } from "./metadata.js";

/** The media types of the SBOM files that a layer has. */
export function sbomTypesOf({ folder }: Layer, ending = ""): string[] {
  return Object.entries(SBOM_TYPES)
    .filter(([suffix]) => existsSync(folder + suffix + ending))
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

/** The type of an SBOM that was restored with a layer, but that the buildpack no longer declares. */
export function undeclaredSbomType(layer: Layer): string | undefined {
  const [setAside] = sbomTypesOf(layer, SET_ASIDE);
  const types = sbomTypesOf(layer);
  const declared = types.length ? declaredSbomTypes() : undefined;
  return setAside ?? (declared && types.find((type) => !declared.includes(type)));
}

/**
 * An undeclared SBOM fails the build even if nothing takes up its layer, as after a rollback of a rename. Whether
 * something still will is not known yet, so the file is renamed: a later `cachedLayer` finds it, and clears that layer.
 */
export function setAsideUndeclaredSboms(layersDir: string): void {
  for (const entry of readdirSync(layersDir)) {
    const [name = ""] = entry.split(".");
    const type = getOwn(SBOM_TYPES, entry.slice(name.length));
    if (typeof type !== "string" || RESERVED.includes(name)) continue;
    // Only a file that is still as it was restored has no types.
    const file = readTomlIfAny(join(layersDir, `${name}.toml`));
    if (file === undefined || getOwn(file, "types") !== undefined) continue;
    if (declaredSbomTypes()?.includes(type) !== false) continue;
    renameSync(join(layersDir, entry), join(layersDir, entry + SET_ASIDE));
    process.emitWarning(
      `The restored SBOM ${quote(entry)} would fail the build, because its type is not under sbom-formats in ` +
        "buildpack.toml. It is set aside. If you keep that layer without cachedLayer, write it a new one.",
      { code: "TRY_MIGRATE_SBOM_TYPE" },
    );
  }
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
