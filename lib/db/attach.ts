// Opens the file, and makes sure that it is ours before anything is written to it.
// It is attached to a database in memory, because libsql keeps a file that it opened until garbage is collected.
import { existsSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { demand } from "../base/error.js";
import { quote } from "../base/text.js";
import { pathOf } from "../file/paths.js";
import { codeOf, runSync, sleep } from "../file/steps.js";
import { type Connection, hasCode } from "./connection.js";
import { foreign, isEmpty } from "./file-format.js";

/** For a new file. A row holds a whole record and its keys, and a commit pays for each page that it logs. */
const PAGE_BYTES = 8192;
const CACHE_KIB = 16_384;
const LARGEST_IDLE_LOG = 2 ** 24;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export function demandPath(given: string | URL): string {
  const path = pathOf(given);
  demand(path && !path.includes("\0"), `${quote(path)} is not a path or a file URL.`);
  return path;
}

/** `open` runs the ATTACH. */
export function attach(connection: Connection, timeout: number, open: (connection: Connection) => void): void {
  connection.get("PRAGMA temp_store = FILE");
  connection.get("PRAGMA fullfsync = ON");
  // Renaming a table must leave alone the views that someone has added over it.
  connection.get("PRAGMA legacy_alter_table = ON");
  connection.get(`PRAGMA busy_timeout = ${Math.min(Math.ceil(timeout), LONGEST_TIMEOUT)}`);
  whileLocked(timeout, () => open(connection));
  connection.get(`PRAGMA file.page_size = ${PAGE_BYTES}`);
  connection.get("PRAGMA file.synchronous = FULL");
  connection.get(`PRAGMA file.cache_size = -${CACHE_KIB}`);
  connection.get(`PRAGMA file.journal_size_limit = ${LARGEST_IDLE_LOG}`);
}

export function forWriting(connection: Connection): void {
  const { path } = connection;
  if (path !== ":memory:" && existsSync(path)) refuseFragileForeignFile(connection);
  attachAs(connection, path === ":memory:" ? path : absolute(path));
}

/** `name` is an absolute path or, from `uriOf`, one with SQLite's options. */
export function attachAs(connection: Connection, name: string): void {
  // SQLite must not be the one to wait for a lock here. It would keep the file open, which a restore may be replacing.
  const timeout = connection.value("PRAGMA busy_timeout");
  connection.get("PRAGMA busy_timeout = 0");
  try {
    connection.runLocking(`ATTACH '${name.replaceAll("'", "''")}' AS file`);
  } finally {
    connection.get(`PRAGMA busy_timeout = ${timeout}`);
  }
}

export function uriOf(path: string, options: string): string {
  return `${pathToFileURL(path)}?${options}`;
}

/** Throws `not-found` for an absent file. */
export function demandPresent(connection: Connection): void {
  if (connection.path === ":memory:") throw absent(connection);
  try {
    statSync(connection.path);
  } catch (cause) {
    if (codeOf(cause) === "ENOENT") throw connection.refusal("not-found", "There is no such file.", cause);
    throw connection.refusal("io", `Cannot use the database: ${codeOf(cause)}.`, cause);
  }
}

export function absent(connection: Connection): Error {
  return connection.refusal("not-found", "It is empty: no database has been created there.");
}

/** The path of a file that exists, without links. SQLite keeps its log beside that. */
export function realPathOf(connection: Connection): string {
  // Never read the file here: closing it would drop the locks of every connection in this process.
  const path = realpathSync.native(connection.path);
  // SQLite takes a file of one byte for an empty one.
  if (statSync(path).size === 1) throw foreign(connection);
  return path;
}

/** A path that SQLite cannot take for a URI. path.resolve would cancel a `..` against a link. */
function absolute(path: string): string {
  return isAbsolute(path) ? path : process.cwd() + sep + path;
}

/** Refuses the foreign files that SQLite would change merely by opening them. */
function refuseFragileForeignFile(connection: Connection): void {
  const path = realPathOf(connection);
  if (!existsSync(`${path}-wal`)) return;
  try {
    // A connection that may write folds the log into the file when it closes.
    attachAs(connection, uriOf(path, "mode=ro"));
  } catch (error) {
    if (hasCode(error, "io")) return;
    throw error;
  }
  try {
    connection.read(() => isEmpty(connection));
  } finally {
    connection.detach();
  }
}

/** Turns on the write-ahead log. SQLite does not wait for that lock. */
export function startLog(connection: Connection, timeout: number): void {
  whileLocked(timeout, () => connection.runLocking("PRAGMA file.journal_mode = WAL"));
}

/** Tries again for as long as another connection's lock is in the way. */
function whileLocked(timeout: number, attempt: () => void): void {
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      attempt();
      return;
    } catch (error) {
      if (!hasCode(error, "conflict") || Date.now() >= deadline) throw error;
      runSync(sleep(5));
    }
  }
}
