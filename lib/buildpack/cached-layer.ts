import { demand } from "../error.js";
import { type LoadOptions, startPass } from "../load/load.js";
import { checkOptionNames, type Infer, type InferStored, type Version } from "../version.js";
import { accept } from "../write/serialize.js";
import { type Decision, decide } from "./decide.js";
import { entryAt, type LayersOptions, layerOf, onDisk, remove, resetLayer, takeOver } from "./layers.js";
import { metadataOf, writeLayerFile } from "./metadata.js";
import { EXEC_ENV } from "./own-keys.js";

export interface LayerTypes {
  launch?: boolean | undefined;
  build?: boolean | undefined;
  /** `true` unless set. */
  cache?: boolean | undefined;
}

export interface CachedLayerOptions<V extends Version> extends LayersOptions, Pick<LoadOptions, "onAmbiguous"> {
  name: string;
  chain: V;
  /** What the layer should hold. It is kept only if its restored metadata says the same. */
  metadata: InferStored<V>;
  types?: LayerTypes | undefined;
  /** Fills the empty folder. The decision tells why, for the build log. */
  install: (dir: string, decision: Decision<Infer<V>>) => unknown;
  /** Keys whose change does not clear the layer. */
  ignore?: readonly (keyof Infer<V> & string)[] | undefined;
  /** Earlier names of the layer. The first that was restored is taken over. */
  renamedFrom?: readonly string[] | undefined;
  /** The execution environments that the layer is for. All by default. */
  execEnv?: readonly string[] | undefined;
}

export interface CachedLayer<Metadata> extends Decision<Metadata> {
  path: string;
}

const OPTIONS = [
  "name",
  "chain",
  "metadata",
  "types",
  "install",
  "layersDir",
  "ignore",
  "renamedFrom",
  "execEnv",
  "onAmbiguous",
];

/** Keeps a layer whose metadata is as wanted. Otherwise clears it and calls `install`. */
export async function cachedLayer<V extends Version>(options: CachedLayerOptions<V>): Promise<CachedLayer<Infer<V>>> {
  // Every refusal comes before the first change to the layers folder.
  checkOptionNames(options, OPTIONS);
  const { name, chain, install, ignore = [], renamedFrom = [], execEnv, onAmbiguous } = options;
  const types = typesOf(options.types);
  demand(typeof install === "function", "install must be a function that fills the layer's folder.");
  for (const [option, list] of Object.entries({ ignore, renamedFrom, execEnv: execEnv ?? [] })) {
    demand(
      Array.isArray(list) && list.every((item) => typeof item === "string"),
      `${option} must be an array of strings.`,
    );
  }
  startPass({ onAmbiguous });
  const layer = layerOf(name, options);
  const formerLayers = renamedFrom.map((former) => layerOf(former, options));
  const wanted = accept(chain, options.metadata);
  const metadata = { ...metadataOf(wanted, true), ...(execEnv && { [EXEC_ENV]: [...execEnv] }) };

  const former = onDisk(layer, () => takeOver(formerLayers, layer));
  // Left without a folder, a launch-only layer is reused from the previous image, which knows it by name.
  const isLaunchOnly = types.launch && !types.build && !types.cache;
  const needsFolder = !isLaunchOnly
    ? "its folder was not restored"
    : former && "the previous image has it under another name";
  const decision = decide(layer, wanted, { ignore, needsFolder, onAmbiguous }) as Decision<Infer<V>>;
  if (former) decision.reason += ` (renamed from ${former.name})`;

  if (decision.state !== "kept") {
    onDisk(layer, () => resetLayer(layer));
    try {
      await install(layer.folder, decision);
    } catch (error) {
      remove(layer.file);
      throw error;
    }
  }
  // A link here would lead the write out of the layers folder.
  onDisk(layer, () => entryAt(layer.file)?.isFile() || remove(layer.file));
  writeLayerFile(layer, { types, metadata });
  return { ...decision, path: layer.folder };
}

function typesOf(given: LayerTypes = {}): Record<keyof LayerTypes, boolean> {
  checkOptionNames(given, ["launch", "build", "cache"]);
  const { launch = false, build = false, cache = true } = given;
  demand(
    [launch, build, cache].every((flag) => typeof flag === "boolean"),
    "Each of types must be true or false.",
  );
  return { launch, build, cache };
}
