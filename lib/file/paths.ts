import { createHash } from "node:crypto";
import { basename, dirname, isAbsolute, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { demand } from "../base/error.js";
import { call, type Steps, tolerating } from "./steps.js";

// /dev/stdout and its kin lead here, and from here to whatever file the shell opened.
const DESCRIPTORS = /^\/(dev|proc\/.+)\/fd$/;

/** The regular file that a path leads to through symbolic links, whether or not it exists. */
export function* realTarget(path: string): Steps<string> {
  const folder = yield* call("realpath", dirname(path));
  if (DESCRIPTORS.test(folder)) throw new Error("it is not a regular file");
  // This also refuses links that go round in a circle.
  const real = yield* tolerating(call("realpath", path), "ENOENT");
  const entry = yield* tolerating(call("lstat", path), "ENOENT");
  if (entry?.isSymbolicLink()) {
    const link = yield* call("readlink", path);
    return yield* realTarget(isAbsolute(link) ? link : inside(folder, link));
  }
  const canBeFile = entry ? entry.isFile() : path !== "" && !path.endsWith(sep);
  if (!canBeFile) throw new Error("it is not a regular file");
  return real ?? inside(folder, basename(path));
}

/** As `path.join`, which would shorten `link/..` to nothing although the system follows the link first. */
export function inside(folder: string, name: string): string {
  return folder + (folder.endsWith(sep) ? "" : sep) + name;
}

const MOST_NAME_BYTES = 255;

/** A path beside `target` that is named after it. A name that would be too long is cut, and a hash keeps it apart. */
export function namedAfter(target: string, prefix: string, suffix: string): string {
  const name = basename(target);
  const fits = (middle: string): boolean => Buffer.byteLength(prefix + middle + suffix) <= MOST_NAME_BYTES;
  if (fits(name)) return inside(dirname(target), prefix + name + suffix);
  const hash = `~${shortHash(name)}`;
  const kept = [...name];
  while (!fits(kept.join("") + hash)) kept.pop();
  return inside(dirname(target), prefix + kept.join("") + hash + suffix);
}

export function shortHash(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** Makes a rename durable. Windows and some network file systems cannot, and the file is whole either way. */
export function* flushFolderOf(path: string): Steps<void> {
  const fd = yield* tolerating(call("open", dirname(path), "r"));
  if (fd === undefined) return;
  yield* tolerating(call("fsync", fd));
  yield* tolerating(call("close", fd));
}

export function pathOf(path: string | URL): string {
  demand(typeof path === "string" || path instanceof URL, "The path must be a string or a file URL.");
  return typeof path === "string" ? path : fileURLToPath(path);
}
