import { demand } from "../base/error.js";
import { printable, quote } from "../base/text.js";
import type { Infer, Version } from "../index.js";
import { type Decision, decide } from "./decide.js";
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
  let { decision, kept } = await decide({ layer, former, request, asked, env, isLaunchOnly, onAmbiguous });
  if (former) onDisk(layer, () => moveLayer(former, layer));
  const objection = kept && (await objectionTo(layer, decision.previous, options));
  if (objection) [decision, kept] = [{ ...decision, state: "cleared", reason: objection }, undefined];
  if (former) decision.reason += ` (renamed from ${former.name})`;

  const recorded = kept ? undefined : await installAfresh(layer, decision, options);
  const wanted = kept?.wanted ?? (asked && !record ? asked : wantedOf(request, newlyRecorded(recorded, request)));
  const hasFolder = !kept || !!entryAt(layer.folder);
  const last = kept?.notes ?? {};
  const envNotes = hasFolder ? await applyEnv(layer, env, last) : last;
  const ownKeys = { ...(execEnv && { [EXEC_ENV]: [...execEnv] }), ...keysFor({ ...envNotes, ...wanted.notes }) };
  writeLayerFile(layer, { types, metadata: { ...wanted.table, ...ownKeys } });
  warnOfLostSbom(layer);
  return { ...decision, path: layer.folder, hasFolder };
}

async function objectionTo(layer: Layer, previous: unknown, { verify }: Options): Promise<string | undefined> {
  const answer: unknown = await verify?.(previous, layer.folder);
  if (answer === undefined || answer === null) return undefined;
  // A boolean could mean either "it is good" or "clear it".
  demand(
    typeof answer === "string",
    `verify must return a reason to clear the layer or undefined, not ${quote(answer)}.`,
  );
  return printable(answer, Infinity) || "verify refused it";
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
  const file = printable(contestedFile(survey) ?? "");
  demand(!file, `env cannot write ${file}: install put something else there. Set it in only one of them.`);
  return onDisk(layer, () => writeEnvFiles(layer, survey));
}
