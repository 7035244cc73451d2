// The end of a build: what the lifecycle takes from a layers folder into the image and the cache. Nothing is changed.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describeThrown, printable, quote } from "../../base/text.js";
import { getOwn, isTable } from "../../base/values/table.js";
import { RESERVED, SBOM_TYPES } from "../../buildpack/layers.js";
import { readToml } from "../../buildpack/metadata.js";
import { type Json, throughJson } from "./encoding.js";

export interface ExportedLayer {
  types: Record<(typeof FLAGS)[number], boolean>;
  metadata: Json | undefined;
  /** Equal for two layers only if their folders are. */
  digest: string;
  /** The content of each SBOM, by its suffix. */
  sboms: Map<string, Uint8Array>;
}

export interface Image {
  layers: Map<string, ExportedLayer>;
  store?: Json | undefined;
}

export interface Cache {
  layers: Map<string, ExportedLayer>;
  /** Without them, the cache lists its layers but has neither their folders nor their SBOMs. */
  hasArchives: boolean;
}

export interface Exported {
  image: Image;
  cache: Cache;
}

interface Platform {
  /** The names of the previous image's layers, if they are known. */
  reusable: string[] | undefined;
  /** The media types that the buildpack declares, if they are known. */
  sbomTypes: string[] | undefined;
  digestOf: (name: string) => string;
}

const FLAGS = ["launch", "build", "cache"] as const;

export function exportLayers(layersDir: string, platform: Platform): Exported {
  const entries = readdirSync(layersDir).sort();
  const image: Image = { layers: new Map() };
  const cache: Cache = { layers: new Map(), hasArchives: true };
  for (const entry of entries.filter((entry) => entry.endsWith(".toml"))) {
    const name = basename(entry, ".toml");
    const document = documentIn(layersDir, entry);
    if (name === "store") image.store = metadataIn(document, entry) ?? {};
    const sboms = sbomsOf(name, entries, layersDir, platform);
    if (RESERVED.includes(name)) continue;

    const types = typesIn(document, entry);
    if (!types.launch && !types.cache) continue;
    const hasFolder = existsSync(join(layersDir, name));
    if (types.launch && !hasFolder) {
      if (types.cache) throw refusal(entry, "the layer is for launch and cached, but has no folder");
      if (platform.reusable?.includes(name) === false)
        throw refusal(entry, "it cannot reuse the layer, which the previous image does not have");
    }
    const layer = { types, metadata: metadataIn(document, entry), digest: platform.digestOf(name), sboms };
    if (types.launch) image.layers.set(name, layer);
    if (types.cache && hasFolder) cache.layers.set(name, layer);
  }
  return { image, cache };
}

function documentIn(layersDir: string, entry: string): unknown {
  try {
    return readToml(join(layersDir, entry));
  } catch (cause) {
    throw refusal(entry, describeThrown(cause), cause);
  }
}

function typesIn(document: unknown, entry: string): ExportedLayer["types"] {
  const table = getOwn(document, "types") ?? {};
  if (!isTable(table)) throw refusal(entry, "types must be a table");
  const types = { launch: false, build: false, cache: false };
  for (const flag of FLAGS) {
    if (getOwn(document, flag) !== undefined) throw refusal(entry, `${flag} belongs in the table [types]`);
    const value = getOwn(table, flag) ?? false;
    if (typeof value !== "boolean") throw refusal(entry, `types.${flag} must be true or false`);
    types[flag] = value;
  }
  return types;
}

function metadataIn(document: unknown, entry: string): Json | undefined {
  const metadata = getOwn(document, "metadata");
  try {
    return metadata === undefined ? undefined : throughJson(metadata);
  } catch (cause) {
    throw refusal(entry, describeThrown(cause), cause);
  }
}

/** An SBOM belongs to the layer that its file name has before the first dot: `node.tools.sbom.cdx.json` to `node`. */
function sbomsOf(name: string, entries: string[], layersDir: string, { sbomTypes }: Platform): Map<string, Uint8Array> {
  const sboms = new Map<string, Uint8Array>();
  for (const entry of entries) {
    if (entry.split(".")[0] !== name || !/\.sbom\..*\.json$/.test(entry)) continue;
    const known = Object.entries(SBOM_TYPES).find(([suffix]) => entry.endsWith(suffix));
    if (!known) throw refusal(entry, "it knows no such format of SBOM");
    const [suffix, type] = known;
    if (sbomTypes?.includes(type) === false)
      throw refusal(entry, `${quote(type)} is not under sbom-formats in buildpack.toml`);
    sboms.set(suffix, readFileSync(join(layersDir, entry)));
  }
  return sboms;
}

function refusal(entry: string, why: string, cause?: unknown): Error {
  return new Error(`The lifecycle would fail the build on ${printable(entry)}: ${why}`, cause ? { cause } : {});
}
