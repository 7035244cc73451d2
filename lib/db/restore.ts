// Puts a snapshot back. SQLite replays FILE-wal onto whatever is at FILE, so the old log must be gone before the new file
// appears; and it may hold commits, so it is folded into the old file first. A crash at any point leaves one of the two.
import { appendFileSync, existsSync, statSync } from "node:fs";
import { demand, MigrateError } from "../base/error.js";
import { printable } from "../base/text.js";
import { io } from "../file/io.js";
import { flushFolderOf, realTarget } from "../file/paths.js";
import { call, persisting, runSync, type Steps, tolerating } from "../file/steps.js";
import { attach, attachAs, demandPath, demandPresent, startLog } from "./attach.js";
import { Catalog } from "./catalog.js";
import { Connection, hasCode } from "./connection.js";
import { foreign, isAnotherPrograms, isEmpty } from "./file-format.js";
import { faultsOfFile } from "./integrity.js";
import { forReading } from "./read-only.js";
import { copyTo, LOG_SUFFIXES } from "./snapshot.js";

const OWNER_MAY_WRITE = 0o200;

/**
 * Replaces the database at `path` with a snapshot, whole or not at all, whatever a crash has left there.
 * Throws `MigrateError`: `corrupt` for a damaged snapshot, and `conflict` while the database is open.
 */
export function restoreDatabase(snapshotPath: string | URL, path: string | URL): void {
  const [from, to] = [demandPath(snapshotPath), demandPath(path)];
  demand(from !== ":memory:" && to !== ":memory:", "restoreDatabase takes the paths of two files.");
  const source = new Connection(from, true);
  try {
    demandPresent(source);
    attach(source, 0, forReading);
    source.read(() => demandSound(source));
    runSync(io("write", to, restore(source, to)));
  } catch (error) {
    // A failure to write names no file yet.
    if (!(error instanceof MigrateError) || error.code !== "io" || error.path !== to) throw error;
    throw new MigrateError(`${printable(to)}: ${error.message}`, { ...error, cause: error.cause });
  } finally {
    source.close();
  }
}

function demandSound(source: Connection): void {
  if (isEmpty(source)) throw foreign(source);
  const [fault] = faultsOfFile(source);
  if (fault) throw source.refusal("corrupt", `The snapshot is damaged: ${printable(fault)}.`);
  new Catalog(source).demandReadable();
}

function* restore(source: Connection, path: string): Steps<void> {
  const target = yield* realTarget(path);
  const access = statSync(existsSync(target) ? target : source.path);
  // A backup may be write-protected, but the database must not be.
  access.mode |= OWNER_MAY_WRITE;
  yield* copyTo(source, { path, target, access }, function* (copy) {
    source.close();
    useLog(copy);
    const old = new Connection(path);
    try {
      if (existsSync(target)) seize(old, target);
      for (const suffix of LOG_SUFFIXES) yield* tolerating(call("unlink", target + suffix), "ENOENT");
      yield* flushFolderOf(target);
      // Windows replaces no file that is open, so there the rename itself finds out about a newcomer.
      if (process.platform === "win32") old.close();
      yield* persisting(() => call("rename", copy, target));
    } finally {
      old.close();
    }
  });
}

/** Only in WAL mode does every open connection hold a lock, by which the next restore knows of it. */
function useLog(path: string): void {
  const connection = new Connection(path);
  try {
    attach(connection, 0, () => attachAs(connection, path));
    startLog(connection, 0);
  } finally {
    connection.close();
  }
}

/** Locks the old file until `old` is closed, and folds its log into it. */
function seize(old: Connection, target: string): void {
  if (lock(old, target) !== "damaged") return;
  // An open database may be damaged too. SQLite takes the lock before it looks at the file only if the log has a byte
  // in it. One that is appended is no part of any commit.
  const log = `${target}-wal`;
  if (statSync(log, { throwIfNoEntry: false })?.size !== 0) return;
  appendFileSync(log, "\0");
  old.detach();
  lock(old, target);
}

function lock(old: Connection, target: string): "locked" | "damaged" {
  try {
    old.get("PRAGMA locking_mode = EXCLUSIVE");
    attach(old, 0, () => attachAs(old, target));
    if (!isAnotherPrograms(old)) {
      old.runLocking("PRAGMA file.journal_mode = DELETE");
      // For a file that was not in WAL mode. The lock outlasts the transaction.
      old.runLocking("BEGIN EXCLUSIVE");
      old.runLocking("COMMIT");
      return "locked";
    }
  } catch (error) {
    if (hasCode(error, "corrupt")) return "damaged";
    if (hasCode(error, "conflict"))
      throw old.refusal("conflict", "The database is open, so nothing was restored.", error);
    throw error;
  }
  throw foreign(old);
}
