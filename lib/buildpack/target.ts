// What a layer is built for. The lifecycle restores a layer whatever the target, so it belongs in the metadata.
import * as v from "valibot";
import { demand } from "../base/error.js";

/** The schema of what `readTarget` gives. */
export const Target = /* @__PURE__ */ (() =>
  v.object({
    os: v.string(),
    arch: v.string(),
    arch_variant: v.optional(v.string()),
    distro_name: v.optional(v.string()),
    distro_version: v.optional(v.string()),
  }))();

export type Target = v.InferOutput<typeof Target>;

/** The target of this build, from `CNB_TARGET_*`. A variable that is empty counts as not set. */
export function readTarget(): Target {
  const target: Record<string, string> = {};
  for (const [key, { type }] of Object.entries(Target.entries)) {
    const variable = `CNB_TARGET_${key.toUpperCase()}`;
    const value = process.env[variable];
    demand(value || type === "optional", `${variable} is not set. The lifecycle sets it from Buildpack API 0.10 on.`);
    if (value) target[key] = value;
  }
  return target as Target;
}
