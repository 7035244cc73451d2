// The options of `cachedLayer`.
import { demand } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { checkLoadOptions } from "../core/internal.js";
import type { Infer, InferStored, LoadOptions, Version } from "../index.js";
import type { Decision } from "./decide.js";
import type { LayerEnv } from "./env.js";
import type { LayersOptions } from "./layers.js";

type Awaitable<T> = T | Promise<T>;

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
  /**
   * The layer's environment variables, from the metadata that it will hold. It is called in every build, before
   * anything is touched; but with `record`, a layer that is installed gets them after that has run.
   */
  env?: ((dir: string, metadata: Infer<V>) => Awaitable<LayerEnv>) | undefined;
  /** Keys whose change does not clear the layer. */
  ignore?: readonly (keyof Infer<V> & string)[] | undefined;
  /** Runs after `install`, and gives values for keys in `ignore`. A kept layer keeps them. */
  record?: ((dir: string) => Awaitable<Partial<InferStored<V>>>) | undefined;
  /** Runs for a layer that would be kept. A string clears it, and is the reason. */
  verify?: ((previous: Infer<V>, dir: string) => Awaitable<string | undefined> | Awaitable<void>) | undefined;
  /** Earlier names of the layer. The first that was restored is taken over. */
  renamedFrom?: readonly string[] | undefined;
  /** The execution environments that the layer is for. All by default. */
  execEnv?: readonly string[] | undefined;
}

/** With `record`, `metadata` may lack the keys in `ignore`, even those that the schema requires. */
export interface RecordingOptions<V extends Version, Ignored extends keyof Infer<V> & string>
  extends Omit<CachedLayerOptions<V>, "metadata"> {
  metadata: Lacking<InferStored<V>, NoInfer<Ignored>>;
  ignore: readonly Ignored[];
  record: NonNullable<CachedLayerOptions<V>["record"]>;
}

type Lacking<Stored, Keys extends string> = Stored extends unknown ? Omit<Stored, Keys> & Partial<Stored> : never;

const NAMES: (keyof CachedLayerOptions<Version>)[] = [
  "name",
  "chain",
  "metadata",
  "types",
  "install",
  "env",
  "ignore",
  "record",
  "verify",
  "renamedFrom",
  "execEnv",
  "layersDir",
  "onAmbiguous",
];

export function checkOptions(options: CachedLayerOptions<Version>): void {
  checkOptionNames(options, NAMES);
  const { install, env, record, verify, ignore = [], renamedFrom = [], execEnv, onAmbiguous } = options;
  demand(typeof install === "function", "install must be a function that fills the layer's folder.");
  for (const [option, given] of Object.entries({ env, record, verify })) {
    demand(given === undefined || typeof given === "function", `${option} must be a function.`);
  }
  for (const [option, list] of Object.entries({ ignore, renamedFrom, execEnv: execEnv ?? [] })) {
    demand(
      Array.isArray(list) && list.every((item) => typeof item === "string"),
      `${option} must be an array of strings.`,
    );
  }
  checkLoadOptions({ onAmbiguous });
}

export type Types = Record<keyof LayerTypes, boolean>;

export function typesOf(given: LayerTypes = {}): Types {
  checkOptionNames(given, ["launch", "build", "cache"]);
  const { launch = false, build = false, cache = true } = given;
  demand(
    [launch, build, cache].every((flag) => typeof flag === "boolean"),
    "Each of types must be true or false.",
  );
  return { launch, build, cache };
}
