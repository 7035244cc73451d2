// Attaches a file so that no byte of it changes. To read a file in WAL mode, SQLite wants to keep its log, FILE-wal, and
// an index of that, FILE-shm, beside it. So the way depends on whether those exist, and on whether they can be made.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { attachAs, realPathOf, uriOf } from "./attach.js";
import { type Connection, hasCode } from "./connection.js";

export function forReading(connection: Connection): void {
  const path = realPathOf(connection);
  const hasLog = existsSync(`${path}-wal`) || existsSync(`${path}-journal`);
  const mayWrite = isWritable(path) && isWritable(dirname(path));
  if (hasLog && (mayWrite || existsSync(`${path}-shm`) || !existsSync(`${path}-wal`))) {
    // It may hold commits, which a connection that may write would fold into the file when it closes.
    attachAs(connection, uriOf(path, "mode=ro"));
  } else if (mayWrite) {
    // Only a connection that may write removes the two files again.
    attachAs(connection, path);
  } else {
    attachUnlocked(connection, path, hasLog);
  }
}

/** Makes no file beside it: one that belonged to this user would lock the database's owner out. */
function attachUnlocked(connection: Connection, path: string, hasLog: boolean): void {
  const state = stateOf(path);
  try {
    // In exclusive mode the log's index is kept in memory.
    if (hasLog) connection.get("PRAGMA locking_mode = EXCLUSIVE");
    const withoutLocks = process.platform === "win32" ? "win32-none" : "unix-none";
    attachAs(connection, uriOf(path, hasLog ? `mode=ro&vfs=${withoutLocks}` : "mode=ro&immutable=1"));
  } catch (error) {
    if (!hasCode(error, "io") || hasLog) throw error;
    // Node 22.13 and 22.14 take no URI. The usual way still opens a snapshot, which has no log.
    attachAs(connection, path);
    return;
  }
  // Without locks, nothing keeps a writer from changing pages under a read.
  connection.demandUnchanged = () => {
    if (stateOf(path) === state) return;
    throw connection.refusal("conflict", "The file has been written since it was opened with readOnly. Open it again.");
  };
}

function stateOf(path: string): string {
  const states = [path, `${path}-wal`].map((file) => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats?.size ? [stats.ino, stats.size, stats.mtimeMs] : [];
  });
  return states.join(";");
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
