// A platform around the simulator of `restoreLayers`. It keeps every build's image and cache, so that a later build can
// start from any two of them.
import fs from "node:fs";
import { join } from "node:path";
import { remove } from "../../lib/buildpack/layers.js";
import { declaredSbomTypes } from "../../lib/buildpack/sbom.js";
import { writeAnalyzed } from "../../lib/test/lifecycle/analyzed.js";
import { type Exported, exportLayers, type Image } from "../../lib/test/lifecycle/export.js";
import { afterLoss, type Loss, restore } from "../../lib/test/lifecycle/restore.js";

export interface Platform {
  layersDir: string;
  /** Ends a build. */
  exportBuild(): Exported;
  /** Ends a build, and restores its layers for the next. */
  finish(loss?: Loss): Exported;
  /** Starts the next build from this image and this cache. */
  start(remains: Exported): void;
  /** The content of each file in an image's layers, and of each SBOM, by its path. It is the last image by default. */
  filesInImage(image?: Image): Record<string, string>;
}

/** What a folder holds, parents first. It stands in for the archive of a layer, and its JSON for the digest. */
type Archive = [path: string, mode: number, kind: "folder" | "file" | "link", content: string][];

/** The builds of one image by the buildpack `example/tool`, in an empty folder. */
export function platformIn(home: string): Platform {
  const layersDir = join(home, "layers/example_tool");
  fs.mkdirSync(layersDir, { recursive: true });
  let previous: Image = { layers: new Map() };
  let exported = previous;

  function start(remains: Exported): void {
    for (const entry of fs.readdirSync(layersDir)) remove(join(layersDir, entry));
    for (const [name, { digest }] of remains.cache.layers) unpack(JSON.parse(digest), join(layersDir, name));
    previous = remains.image;
    writeAnalyzed(layersDir, previous);
    restore(layersDir, remains);
  }

  function digestOf(name: string): string {
    const folder = join(layersDir, name);
    return fs.existsSync(folder) ? JSON.stringify(pack(folder)) : (previous.layers.get(name)?.digest ?? "[]");
  }

  function exportBuild(): Exported {
    const reusable = [...previous.layers.keys()];
    const result = exportLayers(layersDir, { reusable, sbomTypes: declaredSbomTypes(), digestOf });
    exported = result.image;
    return result;
  }

  function finish(loss?: Loss): Exported {
    const result = exportBuild();
    start(afterLoss(result, loss));
    return result;
  }

  return { layersDir, exportBuild, finish, start, filesInImage: (image = exported) => filesOf(image) };
}

function filesOf({ layers }: Image): Record<string, string> {
  const files: Record<string, string> = {};
  for (const [name, { digest, sboms }] of layers) {
    for (const [path, , kind, content] of JSON.parse(digest) as Archive)
      if (kind !== "folder") files[join(name, path)] = Buffer.from(content, "latin1").toString();
    for (const [suffix, content] of sboms) files[name + suffix] = content.toString();
  }
  return files;
}

function pack(root: string, path = "."): Archive {
  const whole = join(root, path);
  const entry = fs.lstatSync(whole);
  if (entry.isSymbolicLink()) return [[path, 0, "link", fs.readlinkSync(whole, "latin1")]];
  if (entry.isFile()) return [[path, entry.mode, "file", fs.readFileSync(whole, "latin1")]];
  const names = fs.readdirSync(whole).sort();
  return [[path, entry.mode, "folder", ""], ...names.flatMap((name) => pack(root, join(path, name)))];
}

function unpack(archive: Archive, root: string): void {
  for (const [path, , kind, content] of archive) {
    if (kind === "folder") fs.mkdirSync(join(root, path));
    else if (kind === "file") fs.writeFileSync(join(root, path), content, "latin1");
    else fs.symlinkSync(Buffer.from(content, "latin1"), join(root, path));
  }
  for (const [path, mode, kind] of archive.toReversed()) if (kind !== "link") fs.chmodSync(join(root, path), mode);
}
