// The layers of a Cloud Native Buildpack. In go a layers folder as the lifecycle restored it, and the metadata that a
// layer should have; out comes the folder as the lifecycle should export it. If `node.toml` says `version = "22"` and
// "24" is wanted, `node/` is emptied and installed again, and the reason is `version changed from "22" to "24"`.
// Start at cached-layer.ts, which acts on what decide.ts judges.
export { type CachedLayer, cachedLayer } from "./cached-layer.js";
export type { Decision } from "./decide.js";
export type { EnvChange, EnvVariables, LayerEnv } from "./env.js";
export { layerEnv } from "./layer-env.js";
export type { LayersOptions } from "./layers.js";
export { readLayerMetadata } from "./metadata.js";
export type { CachedLayerOptions, LayerTypes, RecordingOptions } from "./options.js";
export { type StoreOptions, writeStore } from "./store.js";
export { readTarget, Target } from "./target.js";
