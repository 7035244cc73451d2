// A database is one SQLite file, with a table for each collection. A row holds a record's version, its body as that
// version's format writes it, and an "entry" for each key: bytes that sort as the key does. So `{ id: 1, town: "Oslo" }`
// with an index on `town` is the row (key: <1>, version: 1, body: '{"id":1,"town":"Oslo"}', by:town: <"Oslo"><1>).
// A read migrates the body. Opening rewrites a table only if the declared collection might give other entries.
import { demand } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { quote } from "../base/text.js";
import { isObject } from "../base/values/table.js";
import { pathOf } from "../file/paths.js";
import { attach, initialize, isEmpty, startLog } from "./attach.js";
import { openCollection } from "./collection.js";
import { Connection } from "./connection.js";
import { isDefinition } from "./definition.js";
import { checkIntegrity } from "./integrity.js";
import { type Declared, declare, openChanged, openUnchanged } from "./prepare.js";
import type { Records } from "./records.js";
import { checkMigrateOptions } from "./rewrite.js";
import { snapshot } from "./snapshot.js";
import type { CollectionDefinition, Database, DatabaseOptions, MigrateOptions } from "./types.js";

/** Opens or creates a database, in a file or at `":memory:"`. Throws `MigrateError`. */
export function openDatabase<Definitions extends Record<string, CollectionDefinition>>(
  path: string | URL,
  collections: Definitions,
  options?: DatabaseOptions,
): Database<Definitions>;
export function openDatabase(
  path: string | URL,
  collections: Record<string, CollectionDefinition>,
  options: DatabaseOptions = {},
): Database<Record<string, CollectionDefinition>> {
  checkMigrateOptions(options, ["timeout", "limits"]);
  const { onProgress, timeout = 5000, limits } = options;
  demand(typeof timeout === "number" && timeout >= 0, "timeout must be a number of milliseconds, from 0 up.");
  demand(isObject(collections), "The second argument must be an object, with a collection(...) under each name.");
  const declared = Object.entries(collections).map(([name, definition]) => {
    demand(isDefinition(definition), `${quote(name)} must be the result of collection(head, { key }).`);
    return declare(name, definition, boundsOf(limits));
  });

  const connection = new Connection(demandPath(path));
  let opened: Records[];
  try {
    opened = openAll(connection, declared, timeout, { onProgress });
  } catch (error) {
    connection.close();
    throw error;
  }
  return {
    collections: Object.fromEntries(opened.map((records) => [records.table.name, openCollection(records)])),
    transaction: (action) => connection.transaction(demandBlocking(action)),
    read: (action) => connection.read(demandBlocking(action)),
    snapshot: (target) => snapshot(connection, demandPath(target)),
    compact() {
      connection.demandIdle("compact");
      connection.runLocking("VACUUM file");
      connection.get("PRAGMA file.wal_checkpoint(TRUNCATE)");
    },
    checkIntegrity: () => checkIntegrity(connection, opened),
    close: () => connection.close(),
  };
}

function openAll(connection: Connection, all: Declared[], timeout: number, options: MigrateOptions): Records[] {
  attach(connection, timeout);
  // Most openings change nothing, and need not wait for a writer.
  const ready = connection.read(() =>
    isEmpty(connection) ? undefined : all.map((one) => openUnchanged(connection, one)),
  );
  startLog(connection, timeout);
  if (ready?.every((records) => records !== undefined)) return ready;
  return connection.transaction(() => {
    if (isEmpty(connection)) initialize(connection);
    return all.map((one) => openUnchanged(connection, one) ?? openChanged(connection, one, options));
  });
}

function demandPath(given: string | URL): string {
  const path = pathOf(given);
  demand(path && !path.includes("\0"), `${quote(path)} is not a path or a file URL.`);
  return path;
}

/** An async function is not even started: what it wrote after an `await` would commit alone. */
function demandBlocking<Action>(action: Action): Action {
  const isBlocking = Object.prototype.toString.call(action) === "[object Function]";
  demand(isBlocking, "A transaction takes a synchronous function, which returns no promise.");
  return action;
}
