export { type CachedLayer, cachedLayer } from "./cached-layer.js";
export type { Decision } from "./decide.js";
export type { EnvChange, EnvVariables, LayerEnv } from "./env.js";
export type { LayersOptions } from "./layers.js";
export { readLayerMetadata, writeStore } from "./metadata.js";
export type { CachedLayerOptions, LayerTypes, RecordingOptions } from "./options.js";
export { readTarget, Target } from "./target.js";
