// Reads and writes the [metadata] table. These files are TOML whatever the chain's format.
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { failure, MigrateError } from "../base/error.js";
import { boundsOf, type Limits } from "../base/limits.js";
import { checkNearMisses } from "../base/options.js";
import { getOwn, type Table } from "../base/values/table.js";
import {
  checkLoadOptions,
  load,
  parseDocument,
  parsedSource,
  type Reading,
  successOf,
  versionsOf,
  write,
} from "../core/internal.js";
import { ioError, named, readFile } from "../file/io.js";
import { runSync } from "../file/steps.js";
import { type Form, type InferAs, type LoadOptions, type Result, toml, type Version } from "../index.js";
import { type Layer, type LayersOptions, layerOf, onDisk, remove } from "./layers.js";
import { lastingMetadata, type MetadataFile } from "./lifecycle.js";
import { withoutOwnKeys } from "./own-keys.js";

/** The files of the layers folder that have no `[metadata]`. */
export const NOT_METADATA = ["build", "launch"];

/** Loads the `[metadata]` table of `<name>.toml`. The name `store` reads `store.toml`. */
export function readLayerMetadata<V extends Version, As extends Form = "value">(
  head: V,
  name: string,
  options: LayersOptions & LoadOptions<As> = {},
): Result<InferAs<V, As>> {
  checkNearMisses(options, ["layersDir"]);
  checkLoadOptions(options);
  const layer = layerOf(name, options, NOT_METADATA);
  try {
    const table = readMetadata(layer, options.limits);
    const source = parsedSource(name === "store" ? table : withoutOwnKeys(table));
    return successOf(load(head, source, loadOptionsFor(head, options)), options) as Result<InferAs<V, As>>;
  } catch (caught) {
    return failure(named(layer.file, caught));
  }
}

/** The whole `[metadata]` table. Even an empty one is restored, so a file without it vouches for nothing. */
export function readMetadata({ file }: Layer, limits?: Limits): unknown {
  const table = getOwn(readToml(file, limits), "metadata");
  if (table === undefined) throw new MigrateError("There is no table [metadata].", { code: "not-found", path: file });
  return table;
}

/** Throws `MigrateError`. */
export function readToml(path: string, limits?: Limits): unknown {
  return parseDocument(toml, runSync(readFile(path, { limits })), boundsOf(limits));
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

/** In these files the format tells no versions apart, though the chain may count on that. */
export function loadOptionsFor(head: Version, { onAmbiguous, version }: LoadOptions<Form>): LoadOptions {
  const changesFormat = versionsOf(head).some(({ format }) => format !== head.format);
  return { version, onAmbiguous: onAmbiguous ?? (changesFormat ? "error" : "newest") };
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
