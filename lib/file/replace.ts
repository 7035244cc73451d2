// Replaces a file so that, whenever the process dies, the path holds the whole old or the whole new content.
import { MigrateError } from "../base/error.js";
import { keepBackup, writeTemporary } from "./copies.js";
import { io } from "./io.js";
import { isHeld, type Lock, type LockOptions, locked, type Write } from "./lock/lock.js";
import { overwrite, recover } from "./overwrite.js";
import { flushFolderOf } from "./paths.js";
import { holds } from "./read.js";
import { call, codeOf, persisting, type Steps, tolerating } from "./steps.js";

export interface ReplaceOptions {
  /** For a file that is mounted singly and so cannot be replaced: give an `"error"` (default), or write in place. */
  whenMounted?: "error" | "overwrite" | undefined;
}

/** What a file held when it was read. It is replaced only if it still does: editors take no lock. */
export interface Seen {
  bytes: Uint8Array | undefined;
  /** Keep the bytes in `<file><backupSuffix>.bak`. */
  backupSuffix?: string | undefined;
}

/** Runs a write under the file's lock, after clearing up what an interrupted one left. */
export function* writing<T>(path: string, options: LockOptions & ReplaceOptions, write: Write<T>): Steps<T> {
  let wasLocked = false;
  try {
    return yield* locked(path, options, {
      ...write,
      *run(lock) {
        wasLocked = true;
        yield* io("write", path, recover(lock));
        return yield* write.run(lock);
      },
    });
  } catch (error) {
    // Whoever has mounted a writable file would not think of the folder around it.
    const isDenied = error instanceof MigrateError && ["EACCES", "EROFS"].includes(codeOf(error.cause));
    if (isDenied && !wasLocked && options.whenMounted === "overwrite")
      error.message += " Its folder must be writable too, for the lock and a copy of the old bytes.";
    throw error;
  }
}

export function replaceLocked(lock: Lock, bytes: Uint8Array, options: ReplaceOptions, seen?: Seen): Steps<void> {
  return io("write", lock.path, replace(lock, bytes, options, seen));
}

function* replace(lock: Lock, bytes: Uint8Array, { whenMounted }: ReplaceOptions, seen: Seen | undefined): Steps<void> {
  const { path, target } = lock;
  const original = yield* tolerating(call("lstat", target), "ENOENT");
  function* checkUnchanged(): Steps<void> {
    if (seen && !(yield* holds(target, seen.bytes))) throw changedSinceRead(path);
  }

  const temporary = yield* writeTemporary(lock, bytes, original);
  let backup: string | undefined;
  try {
    if (seen?.bytes && seen.backupSuffix && original) {
      yield* checkUnchanged();
      backup = yield* keepBackup(lock, seen.backupSuffix, seen.bytes, original);
    }
    const isRenamed = yield* persisting(function* () {
      yield* checkUnchanged();
      try {
        yield* call("rename", temporary, target);
        return true;
      } catch (error) {
        if (whenMounted === "overwrite" && isMounted(error)) return false;
        throw error;
      }
    });
    if (!isRenamed) yield* overwrite(lock, bytes, checkUnchanged);
  } catch (error) {
    // A write that failed takes its backup away again. But if the file has changed or the lock is lost, another writer
    // may have migrated it, found this backup, and made none of its own.
    if (backup && (yield* tolerating(holds(target, seen?.bytes))) && (yield* isHeld(lock)))
      yield* tolerating(call("unlink", backup));
    throw isMounted(error) && whenMounted !== "overwrite" ? mountedError(path, error) : error;
  }
  yield* flushFolderOf(target);
}

export function changedSinceRead(path: string): MigrateError {
  return new MigrateError("The file changed after it was read, so nothing was written.", { code: "conflict", path });
}

/** On Windows the same code says that another program has the file open. */
function isMounted(error: unknown): boolean {
  return codeOf(error) === "EBUSY" && process.platform !== "win32";
}

function mountedError(path: string, cause: unknown): MigrateError {
  const reason = "EBUSY: it cannot be replaced, probably because it is mounted singly into a container";
  const advice = 'set whenMounted to "overwrite", or mount its folder instead';
  return new MigrateError(`Cannot write the file: ${reason}; ${advice}.`, { code: "io", path, cause });
}
