import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { MigrateError } from "../base/error.js";
import { copyAccess } from "../file/access.js";
import { io, ioError, naming } from "../file/io.js";
import { flushFolderOf, inside, realTarget } from "../file/paths.js";
import { call, persisting, runSync, type Steps, tolerating } from "../file/steps.js";
import type { Connection } from "./connection.js";

/** Copies the database to a file beside `path`, which takes that name once it is whole and flushed. */
export function snapshot(connection: Connection, path: string): void {
  connection.demandIdle("snapshot");
  const hex = String(connection.value("SELECT hex(file) FROM main.pragma_database_list WHERE name = 'file'"));
  runSync(naming(path, io("write", path, copy(connection, Buffer.from(hex, "hex"), path))));
}

/** `source` is the database's own path, and empty for one in memory. */
function* copy(connection: Connection, source: Buffer, path: string): Steps<void> {
  const target = yield* realTarget(path);
  refuseInUse(target, path);
  const temporary = inside(dirname(target), `.try-migrate-${crypto.randomUUID()}.tmp`);
  const fd = yield* call("open", temporary, "wx", source.length ? 0o600 : 0o666);
  try {
    try {
      connection.run("VACUUM file INTO ?", [temporary]);
      if (source.length) yield* copyAccess(fd, statSync(source));
      yield* call("fsync", fd);
    } finally {
      yield* call("close", fd);
    }
    yield* persisting(() => call("rename", temporary, target));
  } catch (error) {
    for (const left of [temporary, `${temporary}-journal`]) yield* tolerating(call("unlink", left));
    // It is the copy that could not be written, not the database.
    throw error instanceof MigrateError && error.code === "io" ? ioError("write", path, error.cause) : error;
  }
  yield* flushFolderOf(target);
}

/** SQLite would apply another database's log to the copy, and a log that is replaced is lost. */
function refuseInUse(target: string, path: string): void {
  const stem = target.replace(/-(wal|shm)$/, "");
  if (![`${stem}-wal`, `${target}-wal`, `${target}-journal`].some((log) => existsSync(log))) return;
  const message = "It belongs to a database that is open, or was not closed, so no snapshot was written.";
  throw new MigrateError(message, { code: "conflict", path });
}
