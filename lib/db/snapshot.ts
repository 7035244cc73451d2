import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { MigrateError } from "../base/error.js";
import { type Access, copyAccess } from "../file/access.js";
import { io, ioError, naming } from "../file/io.js";
import { flushFolderOf, inside, realTarget } from "../file/paths.js";
import { call, persisting, runSync, type Steps, tolerating } from "../file/steps.js";
import type { Connection } from "./connection.js";

/** What SQLite may keep beside a file. */
export const LOG_SUFFIXES = ["-wal", "-shm", "-journal"];

/** Copies the database to a file beside `path`, which takes that name once it is whole and flushed. */
export function snapshot(connection: Connection, path: string): void {
  connection.demandIdle("snapshot");
  const hex = String(connection.value("SELECT hex(file) FROM main.pragma_database_list WHERE name = 'file'"));
  // It is empty for a database in memory.
  const source = Buffer.from(hex, "hex");
  function* steps(): Steps<void> {
    const target = yield* realTarget(path);
    refuseInUse(target, path);
    yield* copyTo(connection, { path, target, access: source.length ? statSync(source) : undefined }, (temporary) =>
      persisting(() => call("rename", temporary, target)),
    );
  }
  runSync(naming(path, io("write", path, steps())));
}

interface Destination {
  /** As the caller gave it. */
  path: string;
  /** Without links. */
  target: string;
  /** The owner and mode that the copy gets. */
  access: Access | undefined;
}

/** Makes a flushed copy of the database beside the target. `putInPlace` renames it; if that fails, it is removed. */
export function* copyTo(
  connection: Connection,
  { path, target, access }: Destination,
  putInPlace: (temporary: string) => Steps<void>,
): Steps<void> {
  const temporary = inside(dirname(target), `.try-migrate-${crypto.randomUUID()}.tmp`);
  const fd = yield* call("open", temporary, "wx", access ? 0o600 : 0o666);
  try {
    try {
      connection.run("VACUUM file INTO ?", [temporary]);
      connection.demandUnchanged?.();
      if (access) yield* copyAccess(fd, access);
      yield* call("fsync", fd);
    } finally {
      yield* call("close", fd);
    }
    yield* putInPlace(temporary);
  } catch (error) {
    for (const suffix of ["", ...LOG_SUFFIXES]) yield* tolerating(call("unlink", temporary + suffix));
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
