// The start of a build: what the lifecycle puts into a layers folder from the previous image and the cache. The two
// need not be of the same build.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { remove } from "../../buildpack/layers.js";
import { layerFileText } from "./encoding.js";
import type { Exported, ExportedLayer } from "./export.js";

export type Loss = "cache" | "archives" | "image";

export function afterLoss({ image, cache }: Exported, loss: Loss | undefined): Exported {
  switch (loss) {
    case "cache":
      return { image, cache: { ...cache, layers: new Map() } };
    case "archives":
      return { image, cache: { ...cache, hasArchives: false } };
    case "image":
      return { image: { layers: new Map() }, cache };
    case undefined:
      return { image, cache };
  }
}

/** `layersDir` must hold the cache's folders. Those that come back stay where they are, and all else goes. */
export function restore(layersDir: string, { image, cache }: Exported): void {
  const files = new Map<string, string | Uint8Array>();
  const folders = new Set<string>();
  if (image.store !== undefined) files.set("store.toml", layerFileText(image.store));
  for (const name of new Set([...image.layers.keys(), ...cache.layers.keys()])) {
    const launched = image.layers.get(name);
    const cached = cache.layers.get(name);
    const source = sourceOfFile(launched, cached);
    // A file that describes other content than the cache has is removed again.
    if (source && (!cached || cached.digest === source.digest)) {
      files.set(`${name}.toml`, layerFileText(source.metadata));
      if (cached && cache.hasArchives) folders.add(name);
    }
    // SBOMs come back whatever becomes of their layer, and the image's replace the cache's.
    const cachedSboms = cached && cache.hasArchives ? cached.sboms : [];
    for (const [suffix, content] of [...cachedSboms, ...(launched?.sboms ?? [])]) files.set(name + suffix, content);
  }
  for (const entry of readdirSync(layersDir)) if (!folders.has(entry)) remove(join(layersDir, entry));
  for (const [entry, content] of files) writeFileSync(join(layersDir, entry), content);
}

/** Whose metadata a layer's file gets, if it gets one. */
function sourceOfFile(
  launched: ExportedLayer | undefined,
  cached: ExportedLayer | undefined,
): ExportedLayer | undefined {
  if (cached && !(cached.types.launch && launched)) return cached;
  if (!launched) return undefined;
  // A layer that is cached or for the build is of no use without its folder.
  const isUsable = launched.types.cache ? cached !== undefined : !launched.types.build;
  return isUsable ? launched : undefined;
}
