// Reads and writes the [metadata] table. These files are TOML whatever the chain's format.
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MigrateError } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { getOwn, type Table } from "../base/values/table.js";
import {
  accept,
  type Loaded,
  load,
  parseDocument,
  parsedSource,
  type Reading,
  versionsOf,
  write,
} from "../core/internal.js";
import { ioError, named, readFile, resultSteps } from "../file/io.js";
import { runSync, type Steps } from "../file/steps.js";
import { type Infer, type InferStored, type LoadOptions, type Result, toml, type Version } from "../index.js";
import { type Layer, type LayersOptions, layerOf, onDisk, remove } from "./layers.js";
import { lastingMetadata, type MetadataFile } from "./lifecycle.js";
import { withoutOwnKeys } from "./own-keys.js";

/** The files of the layers folder that have no `[metadata]`. */
const NOT_METADATA = ["build", "launch"];

/** Loads the `[metadata]` table of `<name>.toml`. The name `store` reads `store.toml`. */
export function readLayerMetadata<V extends Version>(
  head: V,
  name: string,
  options: LayersOptions & LoadOptions = {},
): Result<Infer<V>> {
  const layer = layerOf(name, options, NOT_METADATA);
  return runSync(resultSteps(layer.file, loadMetadata(head, layer, options)));
}

/** Writes `store.toml`, which the lifecycle keeps from one build to the next. Throws `MigrateError`. */
export function writeStore<V extends Version>(head: V, value: InferStored<V>, options: LayersOptions = {}): void {
  const layer = layerOf("store", options, NOT_METADATA);
  writeLayerFile(layer, { metadata: metadataOf(accept(head, value), "store") });
}

function* loadMetadata(head: Version, layer: Layer, options: LoadOptions): Steps<Loaded> {
  const table = yield* readMetadata(layer, options);
  return load(
    head,
    parsedSource(layer.name === "store" ? table : withoutOwnKeys(table)),
    loadOptionsFor(head, options),
  );
}

/** The whole `[metadata]` table. Even an empty one is restored, so a file without it vouches for nothing. */
export function* readMetadata({ file }: Layer, options?: LoadOptions): Steps<unknown> {
  const table = getOwn(yield* tomlSteps(file, options), "metadata");
  if (table === undefined) throw new MigrateError("There is no table [metadata].", { code: "not-found", path: file });
  return table;
}

/** Throws `MigrateError`. */
export function readToml(path: string): unknown {
  return runSync(tomlSteps(path));
}

/** For a file of the platform's, which may be elsewhere: `undefined` if it is absent or unreadable. */
export function readTomlIfAny(path: string): unknown {
  try {
    return readToml(path);
  } catch (caught) {
    if (caught instanceof MigrateError) return undefined;
    throw caught;
  }
}

function* tomlSteps(path: string, options: LoadOptions = {}): Steps<unknown> {
  return parseDocument(toml, yield* readFile(path, options), boundsOf(options.limits));
}

/** In these files the format tells no versions apart, though the chain may count on that. */
export function loadOptionsFor(head: Version, { onAmbiguous }: LoadOptions): LoadOptions {
  const changesFormat = versionsOf(head).some((version) => version.format !== head.format);
  return { onAmbiguous: onAmbiguous ?? (changesFormat ? "error" : "newest") };
}

/** The table to store for a value, checked against both TOML and the lifecycle. */
export function metadataOf(reading: Reading, file: MetadataFile): Table {
  const metadata = lastingMetadata(reading, file);
  // Only for its refusal of what TOML would change.
  write(reading, toml, boundsOf(undefined));
  return metadata;
}

/**
 * A kill leaves no half file, and a link is replaced, not followed. The locks and flushes of `saveFile` would
 * be wasted: the folder belongs to one buildpack, and nothing in it outlasts a build that fails.
 */
export function writeLayerFile(layer: Layer, document: Table): void {
  const { layersDir, file } = layer;
  onDisk(layer, () => mkdirSync(layersDir, { recursive: true }));
  const temporary = join(layersDir, `.try-migrate-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    writeFileSync(temporary, toml.stringify(document), { flag: "wx" });
    renameSync(temporary, file);
  } catch (cause) {
    onDisk(layer, () => remove(temporary));
    throw named(file, ioError("write", file, cause));
  }
}
