// Writes into a file in place, under the cover of a journal, and clears up after such a write that was cut short.
import type { Stats } from "node:fs";
import { keepBackup, writeTemporary } from "./copies.js";
import { type Journal, journalPaths, readJournal, removeJournal, stateOf } from "./journal.js";
import { isHeld, type Lock } from "./lock/lock.js";
import { flushFolderOf } from "./paths.js";
import { holds, readAll } from "./read.js";
import { call, type Steps, tolerating } from "./steps.js";

/** `checkUnchanged` runs at the last moment, and throws if the file must not be written after all. */
export function* overwrite(lock: Lock, after: Uint8Array, checkUnchanged: () => Steps<void>): Steps<void> {
  const { target } = lock;
  // A read-only mount is refused here, before there is anything to clear up.
  const fd = yield* call("open", target, "r+");
  try {
    const before = yield* readAll(target);
    try {
      yield* writeJournal(lock, { before, after }, yield* call("fstat", fd));
      yield* checkUnchanged();
    } catch (error) {
      if (yield* isHeld(lock)) yield* tolerating(removeJournal(target));
      throw error;
    }
    try {
      yield* writeInPlace(fd, target, after);
    } catch (error) {
      yield* tolerating(rollBack(fd, target, before));
      throw error;
    }
    // The write is done. A journal that stays is harmless, and the next write removes it.
    yield* tolerating(removeJournal(target));
  } finally {
    yield* tolerating(call("close", fd));
  }
}

/** If a write in place was cut short, this leaves the file whole and removes the journal. */
export function* recover(lock: Lock): Steps<void> {
  const { target } = lock;
  const journal = yield* readJournal(target);
  if (!journal) {
    // The new bytes alone are left by a kill just before or after the write.
    yield* tolerating(call("unlink", journalPaths(target).after));
    return;
  }
  const bytes = yield* tolerating(readAll(target), "ENOENT");
  const state = bytes ? stateOf(bytes, journal) : "other";
  if (state === "half-written") {
    const fd = yield* call("open", target, "r+");
    try {
      yield* writeInPlace(fd, target, journal.before);
    } finally {
      yield* tolerating(call("close", fd));
    }
  } else if (state === "other") {
    // Someone may have mended the file, or it may be damaged in some other way. So the old bytes are kept.
    yield* keepBackup(lock, ".unknown", journal.before, yield* call("lstat", journalPaths(target).before));
  }
  yield* removeJournal(target);
}

/** The files come out of the lock's folder, so a writer that has lost the lock gets no further. */
function* writeJournal(lock: Lock, journal: Journal, original: Stats): Steps<void> {
  const paths = journalPaths(lock.target);
  for (const entry of ["after", "before"] as const) {
    yield* call("rename", yield* writeTemporary(lock, journal[entry], original), paths[entry]);
    yield* flushFolderOf(lock.target);
  }
}

/** If this fails too, the journal stays for the next reader and writer. */
function* rollBack(fd: number, target: string, before: Uint8Array): Steps<void> {
  yield* writeInPlace(fd, target, before);
  yield* removeJournal(target);
}

function* writeInPlace(fd: number, target: string, bytes: Uint8Array): Steps<void> {
  // Until the file is cut, the rest of a longer old text could pass for part of the new one. Zeros cannot.
  const { size } = yield* call("fstat", fd);
  const padded = Buffer.concat([bytes], Math.max(size, bytes.length));
  for (let at = 0; at < padded.length; ) at += yield* call("write", fd, padded, at, padded.length - at, at);
  yield* call("ftruncate", fd, bytes.length);
  yield* call("fsync", fd);
  if (!(yield* holds(target, bytes))) throw new Error("the bytes read back differ from those written");
}
