// Opens the file, and makes sure that it is ours before anything is written to it.
// It is attached to a database in memory, because libsql keeps a file that it opened until garbage is collected.
import { existsSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { MigrateError } from "../base/error.js";
import { printable } from "../base/text.js";
import { runSync, sleep } from "../file/steps.js";
import { createCatalog } from "./catalog.js";
import { type Connection, hasCode } from "./connection.js";

/** "trym" in ASCII. */
const APPLICATION_ID = 0x7472796d;
const FORMAT = 1;
/** For a new file. A row holds a whole record and its keys, and a commit pays for each page that it logs. */
const PAGE_BYTES = 8192;
const CACHE_KIB = 16_384;
const LARGEST_IDLE_LOG = 2 ** 24;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export function attach(connection: Connection, timeout: number): void {
  const { path } = connection;
  connection.get(`PRAGMA busy_timeout = ${Math.min(Math.ceil(timeout), LONGEST_TIMEOUT)}`);
  connection.get("PRAGMA temp_store = FILE");
  connection.get("PRAGMA fullfsync = ON");
  // Renaming a table must leave alone the views that someone has added over it.
  connection.get("PRAGMA legacy_alter_table = ON");
  if (path !== ":memory:") refuseFragileForeignFile(connection);
  connection.run("ATTACH ? AS file", [path === ":memory:" ? path : absolute(path)]);
  connection.get(`PRAGMA file.page_size = ${PAGE_BYTES}`);
  connection.get("PRAGMA file.synchronous = FULL");
  connection.get(`PRAGMA file.cache_size = -${CACHE_KIB}`);
  connection.get(`PRAGMA file.journal_size_limit = ${LARGEST_IDLE_LOG}`);
}

/** Makes an empty file ours. */
export function initialize(connection: Connection): void {
  connection.get(`PRAGMA file.application_id = ${APPLICATION_ID}`);
  connection.get(`PRAGMA file.user_version = ${FORMAT}`);
  createCatalog(connection);
}

/** A path that SQLite cannot take for a URI. path.resolve would cancel a `..` against a link. */
function absolute(path: string): string {
  return isAbsolute(path) ? path : process.cwd() + sep + path;
}

/** Refuses the foreign files that SQLite would change merely by opening them. */
function refuseFragileForeignFile(connection: Connection): void {
  // Never read the file here: closing it would drop the locks of every connection in this process.
  if (!existsSync(connection.path)) return;
  const path = realpathSync.native(connection.path);
  // SQLite takes a file of one byte for an empty one.
  if (statSync(path).size === 1) throw foreign(connection);
  if (!existsSync(`${path}-wal`)) return;
  try {
    // A connection that may write folds the log into the file when it closes.
    connection.run("ATTACH ? AS file", [`${pathToFileURL(path)}?mode=ro`]);
  } catch (error) {
    if (hasCode(error, "io")) return;
    throw error;
  }
  connection.read(() => isEmpty(connection));
  connection.run("DETACH file");
}

/** Throws unless the file is empty or ours. */
export function isEmpty(connection: Connection): boolean {
  const id = Number(connection.value("PRAGMA file.application_id"));
  const format = Number(connection.value("PRAGMA file.user_version"));
  const tables = Number(connection.value("SELECT count(*) FROM file.sqlite_schema"));
  if (!id && !format && !tables) return true;
  if (id !== APPLICATION_ID || format < 1) throw foreign(connection);
  if (format === FORMAT) return false;
  const message = `The database is in format ${format}, this release of try-migrate reads up to ${FORMAT}.`;
  throw new MigrateError(`${printable(connection.path)}: ${message}`, { code: "too-new", found: format });
}

function foreign(connection: Connection): MigrateError {
  return connection.refusal("corrupt", "The file is not a try-migrate database.");
}

/** Turns on the write-ahead log. SQLite does not wait for that lock, so a process that loses it tries again. */
export function startLog(connection: Connection, timeout: number): void {
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      connection.runLocking("PRAGMA file.journal_mode = WAL");
      return;
    } catch (error) {
      if (!hasCode(error, "conflict") || Date.now() >= deadline) throw error;
      runSync(sleep(5));
    }
  }
}
