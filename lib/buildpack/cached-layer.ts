import { demand } from "../base/error.js";
import { printable, quote } from "../base/text.js";
import type { Infer, Version } from "../index.js";
import { type Answer, type Decision, decide } from "./decide.js";
import { type EnvFiles, envFilesOf } from "./env.js";
import { contestedFile, surveyEnv, writeEnvFiles } from "./env-files.js";
import { entryAt, exists, type Layer, layerOf, moveLayer, onDisk, remove, resetLayer } from "./layers.js";
import { writeLayerFile } from "./metadata.js";
import { type EnvNotes, keysFor } from "./notes.js";
import { type CachedLayerOptions, checkOptions, type RecordingOptions, typesOf } from "./options.js";
import { EXEC_ENV } from "./own-keys.js";
import { warnOfLostSbom } from "./sbom.js";
import { newlyRecorded, wantedOf, wantedSoFar } from "./wanted.js";

export interface CachedLayer<Metadata> extends Decision<Metadata> {
  path: string;
  /** `false` for a layer that is reused from the previous image. Anything written to `path` would then replace it. */
  hasFolder: boolean;
}

type Options = CachedLayerOptions<Version>;

/** Keeps a layer whose metadata is as wanted. Otherwise clears it and calls `install`. */
export function cachedLayer<V extends Version, Ignored extends keyof Infer<V> & string = never>(
  options: CachedLayerOptions<V> | RecordingOptions<V, Ignored>,
): Promise<CachedLayer<Infer<V>>>;
export async function cachedLayer(given: object): Promise<CachedLayer<unknown>> {
  const options = given as Options;
  // Every refusal of the options comes before the first change to the layers folder.
  checkOptions(options);
  const { name, chain, metadata, record, ignore = [], renamedFrom = [], execEnv, onAmbiguous } = options;
  const types = typesOf(options.types);
  const layer = layerOf(name, options);
  const formerLayers = renamedFrom.map((former) => layerOf(former, options));
  const request = { chain, metadata, ignore, record };
  const asked = wantedSoFar(request);
  const env = envFilesOf(options.env ? await options.env(layer.folder) : {});

  const former = onDisk(layer, () => (exists(layer) ? undefined : formerLayers.find(exists)));
  const isLaunchOnly = types.launch && !types.build && !types.cache;
  const answer = await decide({ layer, former, request, asked, env, isLaunchOnly, onAmbiguous });
  if (former) onDisk(layer, () => moveLayer(former, layer));
  const { decision, kept } = await verified(answer, layer, options);
  if (former) decision.reason += ` (renamed from ${former.name})`;

  let wanted = kept?.wanted;
  if (!wanted) {
    const recorded = await installAfresh(layer, decision, options);
    wanted = asked && !record ? asked : wantedOf(request, newlyRecorded(recorded, request));
  }
  const hasFolder = !kept || entryAt(layer.folder) !== undefined;
  const lastNotes = kept?.notes ?? {};
  const envNotes = hasFolder ? await applyEnv(layer, env, lastNotes) : lastNotes;
  const ownKeys = { ...(execEnv && { [EXEC_ENV]: [...execEnv] }), ...keysFor({ ...envNotes, ...wanted.notes }) };
  writeLayerFile(layer, { types, metadata: { ...wanted.table, ...ownKeys } });
  warnOfLostSbom(layer);
  return { ...decision, path: layer.folder, hasFolder };
}

/** Lets the author's `verify` overrule the keeping of a layer. */
async function verified(answer: Answer, layer: Layer, { verify }: Options): Promise<Answer> {
  if (!answer.kept) return answer;
  const { previous } = answer.decision;
  const objection: unknown = await verify?.(previous, layer.folder);
  if (objection === undefined || objection === null) return answer;
  // A boolean could mean either "it is good" or "clear it".
  demand(
    typeof objection === "string",
    `verify must return a reason to clear the layer or undefined, not ${quote(objection)}.`,
  );
  return { decision: { state: "cleared", reason: printable(objection, Infinity) || "verify refused it", previous } };
}

/** Gives what `record` returns. */
async function installAfresh(layer: Layer, decision: Decision, { install, record }: Options): Promise<unknown> {
  onDisk(layer, () => resetLayer(layer));
  try {
    await install(layer.folder, decision);
    return await record?.(layer.folder);
  } finally {
    // Whatever install wrote here must not vouch for a layer that is not finished.
    onDisk(layer, () => remove(layer.file));
  }
}

async function applyEnv(layer: Layer, env: EnvFiles, last: EnvNotes): Promise<EnvNotes> {
  const survey = await surveyEnv(layer, env, last);
  const file = contestedFile(survey);
  if (file) {
    throw new TypeError(
      `env cannot write ${printable(file)}: install put something else there. Set it in only one of them.`,
    );
  }
  return onDisk(layer, () => writeEnvFiles(layer, survey));
}
