// Flushed copies of a file's content: temporary ones inside the lock, and backups beside the file.
import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { copyAccess } from "./access.js";
import type { Lock } from "./lock/lock.js";
import { temporaryFolderIn } from "./lock/tickets.js";
import { flushFolderOf, inside, namedAfter } from "./paths.js";
import { holds } from "./read.js";
import { call, codeOf, persisting, type Steps, tolerating } from "./steps.js";

/** A flushed and verified file with the owner and mode of `original`. Freeing the lock removes it. */
export function* writeTemporary({ ticket }: Lock, bytes: Uint8Array, original: Stats | undefined): Steps<string> {
  const path = inside(yield* temporaryFolderIn(ticket), `${randomUUID()}.tmp`);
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
export function* keepBackup(lock: Lock, suffix: string, bytes: Uint8Array, original: Stats): Steps<string | undefined> {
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
