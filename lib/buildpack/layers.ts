// The layers folder: which paths belong to a layer, and how they are moved and removed.
import { chmodSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, type Stats } from "node:fs";
import { resolve, sep } from "node:path";
import { demand, MigrateError } from "../base/error.js";
import { describeThrown, printable, quote } from "../base/text.js";

export interface LayersOptions {
  /** The buildpack's layers folder. `CNB_LAYERS_DIR` by default. */
  layersDir?: string | undefined;
}

export interface Layer {
  layersDir: string;
  name: string;
  folder: string;
  file: string;
}

/** The files of the layers folder that are no layer's. */
export const RESERVED = ["build", "launch", "store"];

export function layerOf(
  name: string,
  { layersDir = process.env.CNB_LAYERS_DIR }: LayersOptions,
  reserved = RESERVED,
): Layer {
  const fault = faultOfName(name, reserved);
  if (fault) throw new TypeError(`${quote(name)} cannot name a layer: ${fault}.`);
  demand(layersDir, "There is no layers folder: set CNB_LAYERS_DIR, or pass layersDir.");
  const folder = resolve(layersDir, name);
  return { layersDir: resolve(layersDir), name, folder, file: `${folder}.toml` };
}

function faultOfName(name: unknown, reserved: string[]): string | undefined {
  if (typeof name !== "string" || !name.trim()) return "the name must be a string that is not empty";
  if (reserved.includes(name)) return "the name is reserved by the Buildpack API";
  if (name === "." || name === ".." || /[/\\\p{Cc}]/u.test(name))
    return "the name must be that of one folder inside the layers folder";
  if (name.endsWith(".toml") || name.includes(".sbom.")) return "its folder would be taken for another layer's file";
  return undefined;
}

/** What is at a path, without following a link there. */
export function entryAt(path: string): Stats | undefined {
  return lstatSync(path, { throwIfNoEntry: false });
}

export function exists(layer: Layer): boolean {
  return entryAt(layer.file) !== undefined || entryAt(layer.folder) !== undefined;
}

/** The media type of each kind of SBOM, by what its file name adds to the layer's. */
export const SBOM_TYPES = {
  ".sbom.cdx.json": "application/vnd.cyclonedx+json",
  ".sbom.spdx.json": "application/spdx+json",
  ".sbom.syft.json": "application/vnd.syft+json",
};

/** Added to the name of an SBOM that the lifecycle must not see. */
export const SET_ASIDE = ".undeclared";

const SBOM_SUFFIXES = /* @__PURE__ */ Object.keys(SBOM_TYPES).flatMap((suffix) => [suffix, suffix + SET_ASIDE]);

/** Leaves only an empty folder. The metadata goes first, so that a kill leaves nothing that vouches for the rest. */
export function resetLayer(layer: Layer): void {
  for (const suffix of [".toml", ...SBOM_SUFFIXES, ""]) remove(layer.folder + suffix);
  mkdirSync(layer.folder, { recursive: true });
}

/** Moves a layer to a name that is free. The metadata goes last. */
export function moveLayer(from: Layer, to: Layer): void {
  for (const suffix of ["", ...SBOM_SUFFIXES, ".toml"]) {
    // An SBOM can be restored without its layer, and does not describe this one.
    remove(to.folder + suffix);
    if (entryAt(from.folder + suffix)) renameSync(from.folder + suffix, to.folder + suffix);
  }
}

/** Runs an action on a layer's files, and reports its failure as `io`. */
export function onDisk<T>({ folder }: Layer, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const message = `Cannot change the layer ${printable(folder)}: ${describeThrown(cause)}`;
    throw new MigrateError(message, { code: "io", path: folder, cause });
  }
}

/** Removes links, never what they lead to. */
export function remove(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    // Package managers such as Go's leave read-only folders.
    unlock(Buffer.from(path));
    rmSync(path, { recursive: true, force: true });
  }
}

// Paths are bytes, because a name in a cache need not be UTF-8.
function unlock(path: Buffer): void {
  if (!lstatSync(path).isDirectory()) return;
  chmodSync(path, 0o700);
  for (const name of readdirSync(path, "buffer")) unlock(Buffer.concat([path, Buffer.from(sep), name]));
}
