// Replaces a file so that, whenever the process dies, the path holds the whole old or the whole new content.
import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { dirname, isAbsolute, sep } from "node:path";
import { MigrateError } from "../error.js";
import { holds } from "./read.js";
import { call, codeOf, type Steps, tolerating } from "./steps.js";

/** What a file held when it was read. It is replaced only if it still does. */
export interface Seen {
  bytes: Uint8Array | undefined;
  /** Keep the bytes in `<file><backupSuffix>.bak`. */
  backupSuffix?: string | undefined;
}

export function* replaceFile(path: string, bytes: Uint8Array, seen?: Seen): Steps<void> {
  const target = yield* realTarget(path);
  const original = yield* tolerating(call("lstat", target), "ENOENT");
  if (original && !original.isFile()) throw new Error("it is not a regular file");
  function* checkUnchanged(): Steps<void> {
    if (!seen || (yield* holds(target, seen.bytes))) return;
    throw new MigrateError("The file changed after it was read, so nothing was written.", { code: "conflict", path });
  }

  const temporary = yield* writeTemporary(target, bytes, original);
  let backup: string | undefined;
  try {
    if (seen?.bytes && seen.backupSuffix && original) {
      yield* checkUnchanged();
      backup = yield* keepBackup(target + seen.backupSuffix, seen.bytes, original);
    }
    yield* checkUnchanged();
    yield* call("rename", temporary, target);
  } catch (error) {
    yield* tolerating(call("unlink", temporary));
    // If the file did change, another migration may be relying on this very backup.
    if (backup && (yield* tolerating(holds(target, seen?.bytes)))) yield* tolerating(call("unlink", backup));
    throw error;
  }
  yield* flushFolderOf(target);
}

/** The file that a path leads to through symbolic links, whether or not it exists. */
function* realTarget(path: string): Steps<string> {
  const real = yield* tolerating(call("realpath", path), "ENOENT");
  if (real !== undefined) return real;
  const link = yield* tolerating(call("readlink", path), "ENOENT", "EINVAL");
  return link === undefined ? path : yield* realTarget(isAbsolute(link) ? link : beside(path, link));
}

// path.join would cancel a `..` against a link.
function beside(path: string, name: string): string {
  return dirname(path) + sep + name;
}

/** A flushed and verified file beside `target`, with the owner and mode of `original`. */
function* writeTemporary(target: string, bytes: Uint8Array, original: Stats | undefined): Steps<string> {
  const path = beside(target, `.try-migrate-${randomUUID()}.tmp`);
  const fd = yield* call("open", path, "wx", original ? 0o600 : 0o666);
  try {
    try {
      yield* call("writeFile", fd, bytes);
      yield* call("fsync", fd);
      if (!(yield* holds(path, bytes))) throw new Error("the bytes read back differ from those written");
      if (original) yield* copyAccess(fd, original);
    } finally {
      yield* call("close", fd);
    }
    return path;
  } catch (error) {
    yield* tolerating(call("unlink", path));
    throw error;
  }
}

const NOT_OFFERED = ["EPERM", "EINVAL", "ENOSYS", "ENOTSUP"];

function* copyAccess(fd: number, original: Stats): Steps<void> {
  yield* tolerating(call("fchown", fd, -1, original.gid), ...NOT_OFFERED);
  yield* tolerating(call("fchown", fd, original.uid, -1), ...NOT_OFFERED);
  const { gid } = yield* call("fstat", fd);
  // Another group gets no more than everyone had.
  const mode = gid === original.gid ? original.mode : original.mode & (0o707 | ((original.mode & 0o7) << 3));
  yield* tolerating(call("fchmod", fd, mode & 0o7777), ...NOT_OFFERED);
  yield* call("fsync", fd);
}

/** Stores the bytes under the first free backup name and returns it, or finds them there already. */
function* keepBackup(stem: string, bytes: Uint8Array, original: Stats): Steps<string | undefined> {
  const temporary = yield* writeTemporary(stem, bytes, original);
  try {
    for (let count = 1; ; count++) {
      const path = count === 1 ? `${stem}.bak` : `${stem}.${count}.bak`;
      const earlier = yield* tolerating(call("lstat", path), "ENOENT");
      if (!earlier && (yield* claim(temporary, path))) {
        yield* flushFolderOf(path);
        return path;
      }
      if (earlier?.isFile() && (yield* tolerating(holds(path, bytes), "EACCES"))) {
        // The same bytes, but now with the original's present mode.
        yield* call("rename", temporary, path);
        return undefined;
      }
    }
  } finally {
    yield* tolerating(call("unlink", temporary));
  }
}

/** Unlike a rename, a link never overwrites. Where there are no links, the name was free a moment ago. */
function* claim(temporary: string, path: string): Steps<boolean> {
  try {
    yield* call("link", temporary, path);
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    yield* call("rename", temporary, path);
  }
  return true;
}

/** Makes a rename durable. Windows and some network file systems cannot, and the file is whole either way. */
function* flushFolderOf(path: string): Steps<void> {
  const fd = yield* tolerating(call("open", dirname(path), "r"));
  if (fd === undefined) return;
  yield* tolerating(call("fsync", fd));
  yield* tolerating(call("close", fd));
}
