import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { dirname, sep } from "node:path";
import { MigrateError } from "../error.js";
import { ioError, named } from "../file/io.js";
import { absolute } from "./attach.js";
import type { Connection } from "./connection.js";

/** Copies the database to a file beside `path`, which takes that name once it is whole and flushed. */
export function snapshot(connection: Connection, path: string): void {
  connection.demandIdle("snapshot");
  const [hex] = connection.get("SELECT hex(file) FROM pragma_database_list WHERE name = 'file'") as [string];
  let temporary: string | undefined;
  try {
    const target = fs.existsSync(path) ? fs.realpathSync.native(path) : absolute(path);
    refuseInUse(target, path);
    temporary = `${dirname(target)}${sep}.try-migrate-${randomUUID()}.tmp`;
    // The copy is as private as the original.
    fs.writeFileSync(temporary, "", {
      flag: "wx",
      mode: hex ? fs.statSync(Buffer.from(hex, "hex")).mode | 0o600 : 0o666,
    });
    connection.run("VACUUM file INTO ?", [temporary]);
    flush(temporary, "r+");
    fs.renameSync(temporary, target);
    if (process.platform !== "win32") flush(dirname(target), "r");
  } catch (cause) {
    for (const left of temporary ? [temporary, `${temporary}-journal`] : []) if (fs.existsSync(left)) fs.rmSync(left);
    if (!(cause instanceof MigrateError)) throw named(path, ioError("write", path, cause));
    throw cause.code === "io" ? named(path, ioError("write", path, cause.cause)) : cause;
  }
}

/** SQLite would apply another database's log to the copy, and a log that is replaced is lost. */
function refuseInUse(target: string, path: string): void {
  if (fs.existsSync(target) && !fs.statSync(target).isFile()) throw new Error("it is not a regular file");
  const stem = target.replace(/-(wal|shm)$/, "");
  if (![`${stem}-wal`, `${target}-wal`, `${target}-journal`].some((log) => fs.existsSync(log))) return;
  const message = "It belongs to a database that is open, or was not closed, so no snapshot was written.";
  throw named(path, new MigrateError(message, { code: "conflict", path }));
}

function flush(path: string, flags: string): void {
  const fd = fs.openSync(path, flags);
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}
