// Env files that the lifecycle takes without a word, but that cannot do what they say.
import { basename, dirname } from "node:path";
import { quote } from "../base/text.js";
import { groupBy } from "../base/values/maps.js";
import type { EnvFiles } from "./env.js";
import type { Layer } from "./layers.js";
import type { Types } from "./options.js";

const warned = /* @__PURE__ */ new Set<string>();

/** Gives one warning for each such variable of a layer. */
export function warnOfIdleVariables(layer: Layer, env: EnvFiles, types: Types): void {
  for (const [variable, files] of groupBy([...env.keys()], (file) => basename(file).replace(/\..*/, ""))) {
    const faults = new Set<string | undefined>();
    for (const [folder, neighbours] of groupBy(files, dirname)) {
      const has = (suffix: string): boolean => neighbours.includes(`${folder}/${variable}.${suffix}`);
      faults.add(faultOfTypes(folder, types)).add(faultOfAppend(has));
    }
    faults.delete(undefined);
    const key = `${layer.folder}/${variable}`;
    if (!faults.size || warned.has(key)) continue;
    warned.add(key);
    const subject = `The layer ${quote(layer.name)} sets ${quote(variable)} in vain.`;
    process.emitWarning([subject, ...faults].join(" "), { code: "TRY_MIGRATE_ENV" });
  }
}

function faultOfTypes(folder: string, { build, launch }: Types): string | undefined {
  switch (folder) {
    case "env":
      if (build || launch) return undefined;
      return "It applies only from a build or launch layer: set types.build or types.launch.";
    case "env.build":
      if (build) return undefined;
      return "It reaches later buildpacks only from a build layer: set types.build.";
    default:
      if (launch) return undefined;
      return "It reaches the app only from a launch layer: set types.launch.";
  }
}

/** The files of one folder apply in the order of their names: `append`, `default`, `override`, `prepend`. */
function faultOfAppend(has: (suffix: string) => boolean): string | undefined {
  if (!has("append")) return undefined;
  if (has("override")) return "Its append applies before its override, and is lost: put the whole value in override.";
  if (!has("default")) return undefined;
  return (
    "Its append applies before its default, which is then never used: " +
    "use prepend, or give the default under all and the append under build or launch."
  );
}
