export { type CachedLayer, type CachedLayerOptions, cachedLayer, type LayerTypes } from "./cached-layer.js";
export type { Decision } from "./decide.js";
export type { LayersOptions } from "./layers.js";
export { readLayerMetadata, writeStore } from "./metadata.js";
