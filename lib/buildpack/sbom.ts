// The lifecycle cuts an SBOM's file name at its first dot, so a layer with a dot in its name cannot have one.
import { existsSync } from "node:fs";
import { quote } from "../base/text.js";
import { type Layer, SBOM_SUFFIXES } from "./layers.js";

const warned = /* @__PURE__ */ new Set<string>();
const watched = /* @__PURE__ */ new Map<string, Layer>();

/** Warns once for each layer: now, or as the process ends if the SBOM is written after the call. */
export function warnOfLostSbom(layer: Layer): void {
  if (!layer.name.includes(".")) return;
  check(layer);
  if (!watched.size) process.once("beforeExit", () => watched.forEach(check));
  watched.set(layer.folder, layer);
}

function check({ name, folder }: Layer): void {
  if (warned.has(folder) || !SBOM_SUFFIXES.some((suffix) => existsSync(folder + suffix))) return;
  warned.add(folder);
  process.emitWarning(
    `The lifecycle drops the SBOM of the layer ${quote(name)}, or files it under ${quote(name.split(".")[0])}. ` +
      "Give the layer a name without a dot.",
    { code: "TRY_MIGRATE_SBOM_NAME" },
  );
}
