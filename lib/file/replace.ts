// Replaces a file so that, whenever the process dies, the path holds the whole old or the whole new content.
import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { MigrateError } from "../base/error.js";
import { copyAccess } from "./access.js";
import { io } from "./io.js";
import { isHeld, type Lock } from "./lock/lock.js";
import { flushFolderOf, inside, namedAfter } from "./paths.js";
import { holds } from "./read.js";
import { call, codeOf, persisting, type Steps, tolerating } from "./steps.js";

/** What a file held when it was read. It is replaced only if it still does: editors take no lock. */
export interface Seen {
  bytes: Uint8Array | undefined;
  /** Keep the bytes in `<file><backupSuffix>.bak`. */
  backupSuffix?: string | undefined;
}

export function replaceLocked(lock: Lock, bytes: Uint8Array, seen?: Seen): Steps<void> {
  return io("write", lock.path, replace(lock, bytes, seen));
}

function* replace(lock: Lock, bytes: Uint8Array, seen: Seen | undefined): Steps<void> {
  const { path, target } = lock;
  const original = yield* tolerating(call("lstat", target), "ENOENT");
  function* checkUnchanged(): Steps<void> {
    if (!seen || (yield* holds(target, seen.bytes))) return;
    throw new MigrateError("The file changed after it was read, so nothing was written.", { code: "conflict", path });
  }

  const temporary = yield* writeTemporary(lock, bytes, original);
  let backup: string | undefined;
  try {
    if (seen?.bytes && seen.backupSuffix && original) {
      yield* checkUnchanged();
      backup = yield* keepBackup(lock, seen.backupSuffix, seen.bytes, original);
    }
    yield* persisting(function* () {
      yield* checkUnchanged();
      yield* call("rename", temporary, target);
    });
  } catch (error) {
    // A write that failed takes its backup away again. But if the file has changed or the lock is lost, another writer
    // may have migrated it, found this backup, and made none of its own.
    if (backup && (yield* tolerating(holds(target, seen?.bytes))) && (yield* isHeld(lock)))
      yield* tolerating(call("unlink", backup));
    throw error;
  }
  yield* flushFolderOf(target);
}

/** A flushed and verified file with the owner and mode of `original`. Freeing the lock removes it. */
function* writeTemporary({ ticket }: Lock, bytes: Uint8Array, original: Stats | undefined): Steps<string> {
  const path = inside(ticket, `${randomUUID()}.tmp`);
  const fd = yield* call("open", path, "wx", original ? 0o600 : 0o666);
  try {
    yield* call("writeFile", fd, bytes);
    yield* call("fsync", fd);
    if (!(yield* holds(path, bytes))) throw new Error("the bytes read back differ from those written");
    if (original) {
      yield* copyAccess(fd, original);
      yield* call("fsync", fd);
    }
  } finally {
    yield* call("close", fd);
  }
  return path;
}

/** Stores the bytes under the first free backup name, and returns that. If a backup has them already, it gives none. */
function* keepBackup(lock: Lock, suffix: string, bytes: Uint8Array, original: Stats): Steps<string | undefined> {
  const temporary = yield* writeTemporary(lock, bytes, original);
  for (let count = 1; ; count++) {
    const path = namedAfter(lock.target, "", count === 1 ? `${suffix}.bak` : `${suffix}.${count}.bak`);
    const earlier = yield* tolerating(call("lstat", path), "ENOENT");
    if (!earlier && (yield* claim(temporary, path))) {
      yield* flushFolderOf(path);
      return path;
    }
    if (earlier?.isFile() && (yield* tolerating(holds(path, bytes), "EACCES"))) {
      // The bytes stay the same, but the backup gets the mode that the original has now.
      yield* persisting(() => call("rename", temporary, path));
      return undefined;
    }
  }
}

/**
 * Gives a file a name unless that is taken, and says whether it did. A link never overwrites. Where the file system has
 * no links, a rename must do: the name was free a moment ago.
 */
function* claim(temporary: string, path: string): Steps<boolean> {
  try {
    yield* call("link", temporary, path);
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    yield* persisting(() => call("rename", temporary, path));
  }
  return true;
}
