import { demand } from "../base/error.js";
import { printable, quote } from "../base/text.js";
import { copySafely } from "../base/values/copy.js";
import { successOf } from "../core/internal.js";
import type { Infer, Version } from "../index.js";
import { type Answer, type Decision, decide, type Plan } from "./decide.js";
import { type EnvFiles, envFilesOf } from "./env.js";
import { contestedFile, surveyEnv, writeEnvFiles } from "./env-files.js";
import { warnOfIdleVariables } from "./env-warnings.js";
import { entryAt, exists, type Layer, layerOf, moveLayer, onDisk, remove, resetLayer } from "./layers.js";
import { writeLayerFile } from "./metadata.js";
import { type EnvNotes, keysFor } from "./notes.js";
import { type CachedLayerOptions, checkOptions, type RecordingOptions, typesOf } from "./options.js";
import { EXEC_ENV } from "./own-keys.js";
import { setAsideUndeclaredSboms, warnOfLostSbom } from "./sbom.js";
import { checkedRequest, newlyRecorded, type Wanted, wantedOf } from "./wanted.js";

export interface CachedLayer<Metadata> extends Decision<Metadata> {
  path: string;
  /** What the layer now holds, with what `record` gave, in this build or an earlier one. */
  metadata: Metadata;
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
  const request = checkedRequest({ chain, metadata, ignore, record, env: options.env, onAmbiguous });
  const knownEnv = request.known && (await envOf(layer, request.known, options));
  const envFor = async (wanted: Wanted) => knownEnv ?? envOf(layer, wanted, options);

  const former = onDisk(layer, () => (exists(layer) ? undefined : formerLayers.find(exists)));
  const isLaunchOnly = types.launch && !types.build && !types.cache;
  const answer = await decide({ layer, former, request, envFor, isLaunchOnly });
  if (former) onDisk(layer, () => moveLayer(former, layer));
  const { decision, kept } = await verified(answer, layer, options);
  if (former) decision.reason += ` (renamed from ${former.name})`;

  let plan = kept;
  if (!plan) {
    const recorded = await installAfresh(layer, decision, options);
    const wanted = request.known ?? wantedOf(request, newlyRecorded(recorded, request));
    plan = { wanted, env: await envFor(wanted), lastEnv: {} };
  }
  const { wanted, env, lastEnv } = plan;
  const hasFolder = !kept || entryAt(layer.folder) !== undefined;
  const envNotes = hasFolder ? await applyEnv(layer, plan) : lastEnv;
  const notes = { ...(env && { env: envNotes.env, shared: envNotes.shared }), ...wanted.notes };
  const ownKeys = { ...(execEnv && { [EXEC_ENV]: [...execEnv] }), ...keysFor(notes) };
  writeLayerFile(layer, { types, metadata: { ...wanted.table, ...ownKeys } });
  onDisk(layer, () => setAsideUndeclaredSboms(layer.layersDir));
  warnOfLostSbom(layer);
  if (env) warnOfIdleVariables(layer, env, types);
  const { value } = successOf({ stored: chain, newest: wanted.reading, migrated: false });
  return { ...decision, path: layer.folder, metadata: value, hasFolder };
}

async function envOf(layer: Layer, wanted: Wanted, { env }: Options): Promise<EnvFiles | undefined> {
  // The value is still to be compared, so `env` gets one of its own.
  return env && envFilesOf(await env(layer.folder, copySafely(wanted.reading.value)));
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

async function applyEnv(layer: Layer, { env, lastEnv }: Plan): Promise<EnvNotes> {
  const survey = await surveyEnv(layer, env, lastEnv);
  const file = contestedFile(survey);
  if (file) {
    throw new TypeError(
      `env cannot write ${printable(file)}: install put something else there. Set it in only one of them.`,
    );
  }
  return onDisk(layer, () => writeEnvFiles(layer, survey));
}
