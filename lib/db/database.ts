// A database is one SQLite file, with a table for each collection. A row holds a record's version, its body as that
// version's format writes it, and an "entry" for each key: bytes that sort as the key does. So `{ id: 1, town: "Oslo" }`
// with an index on `town` is the row (key: <1>, version: 1, body: '{"id":1,"town":"Oslo"}', by:town: <"Oslo"><1>).
// A read migrates the body. Opening rewrites a table only if the declared collection might give other entries.
import { demand } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { quote } from "../base/text.js";
import { isObject } from "../base/values/table.js";
import { absent, attach, demandPath, demandPresent, forWriting, startLog } from "./attach.js";
import { Catalog } from "./catalog.js";
import { openCollection } from "./collection.js";
import { Connection, hasCode, isBlocking } from "./connection.js";
import { isEmpty, markFormat } from "./file-format.js";
import { checkIntegrity } from "./integrity.js";
import { type Declared, declareAll, openReading, openUnchanged, openUnnoted, openWriting } from "./prepare.js";
import { forReading } from "./read-only.js";
import type { Records } from "./records.js";
import { checkMigrateOptions } from "./rewrite.js";
import { snapshot } from "./snapshot.js";
import type { CollectionDefinition, Database, DatabaseOptions, MigrateOptions } from "./types.js";
import { type DeclaredUpgrade, declareUpgrades, pendingUpgrades, runUpgrade, skipUpgrade } from "./upgrades.js";

/** Opens or creates a database, in a file or at `":memory:"`. Throws `MigrateError`. */
export function openDatabase<
  Definitions extends Record<string, CollectionDefinition>,
  const Upgrades extends readonly unknown[] = readonly unknown[],
>(path: string | URL, collections: Definitions, options?: DatabaseOptions<Upgrades>): Database<Definitions>;
export function openDatabase(
  path: string | URL,
  collections: Record<string, CollectionDefinition>,
  options: DatabaseOptions = {},
): Database<Record<string, CollectionDefinition>> {
  checkMigrateOptions(options, ["timeout", "limits", "upgrades", "create", "readOnly"]);
  const { onProgress, timeout = 5000, limits, upgrades = [], create = true, readOnly = false } = options;
  demand(typeof timeout === "number" && timeout >= 0, "timeout must be a number of milliseconds, from 0 up.");
  demand(typeof create === "boolean" && typeof readOnly === "boolean", "create and readOnly must be true or false.");
  demand(isObject(collections), "The second argument must be an object, with a collection(...) under each name.");
  const bounds = boundsOf(limits);
  const opening: Opening = {
    declared: declareAll(collections, bounds),
    upgrades: declareUpgrades(upgrades, bounds),
    create,
    timeout,
    onProgress,
  };

  const connection = new Connection(demandPath(path), readOnly);
  const catalog = new Catalog(
    connection,
    opening.upgrades.map(({ name }) => name),
  );
  let opened: Records[];
  try {
    opened = readOnly ? openAllReading(catalog, opening) : openAllWriting(catalog, opening);
  } catch (error) {
    connection.close();
    throw error;
  }
  return {
    collections: Object.fromEntries(opened.map((records) => [records.table.name, openCollection(records)])),
    collectionNames: () => catalog.names(),
    transaction: (action) => connection.transaction(demandBlocking(action)),
    read: (action) => connection.read(demandBlocking(action)),
    snapshot: (target) => snapshot(connection, demandPath(target)),
    compact() {
      connection.demandIdle("compact");
      connection.demandWritable();
      connection.runLocking("VACUUM file");
      connection.get("PRAGMA file.wal_checkpoint(TRUNCATE)");
    },
    checkIntegrity: () => checkIntegrity(connection, opened),
    close: () => connection.close(),
  };
}

interface Opening extends MigrateOptions {
  declared: Declared[];
  upgrades: DeclaredUpgrade[];
  create: boolean;
  timeout: number;
}

function openAllWriting(catalog: Catalog, opening: Opening): Records[] {
  const { connection } = catalog;
  const { create, timeout } = opening;
  if (!create) demandPresent(connection);
  attach(connection, timeout, forWriting);
  if (!create && connection.read(() => isEmpty(connection))) throw absent(connection);
  // Most openings change nothing, and need not wait for a writer.
  const unchanged = openWithoutWriting(catalog, opening, (one) => openUnchanged(catalog, one));
  startLog(connection, timeout);
  if (unchanged) return unchanged;
  try {
    return connection.transaction(() => bringUpToDate(catalog, opening));
  } catch (error) {
    if (!hasCode(error, "io") && !hasCode(error, "conflict")) throw error;
    const openOne = (one: Declared) => openUnchanged(catalog, one) ?? openUnnoted(catalog, one, error);
    const opened = openWithoutWriting(catalog, opening, openOne);
    if (!opened) throw error;
    return opened;
  }
}

/** Gives the collections only if `openOne` gives every one, and the file needs nothing else. */
function openWithoutWriting(
  catalog: Catalog,
  { declared, upgrades }: Opening,
  openOne: (declared: Declared) => Records | undefined,
): Records[] | undefined {
  return catalog.connection.read(() => {
    if (isEmpty(catalog.connection) || pendingUpgrades(catalog, upgrades).length) return undefined;
    const opened = declared.map(openOne);
    return opened.every((records) => records !== undefined) ? opened : undefined;
  });
}

/** Another process may have done the work by now, so everything is looked at again. Call it in a transaction. */
function bringUpToDate(catalog: Catalog, opening: Opening): Records[] {
  const isNew = isEmpty(catalog.connection);
  if (isNew) catalog.create();
  for (const upgrade of pendingUpgrades(catalog, opening.upgrades)) {
    if (isNew) skipUpgrade(catalog, upgrade);
    else runUpgrade(catalog, upgrade, opening);
  }
  const opened = opening.declared.map((one) => openWriting(catalog, one, opening));
  markFormat(catalog.connection);
  return opened;
}

function openAllReading(catalog: Catalog, { declared, upgrades, timeout }: Opening): Records[] {
  const { connection } = catalog;
  demandPresent(connection);
  attach(connection, timeout, forReading);
  return connection.read(() => {
    if (isEmpty(connection)) throw absent(connection);
    const [pending] = pendingUpgrades(catalog, upgrades);
    if (pending) throw connection.readOnly(`Opening would have to run the upgrade ${quote(pending.name)}`);
    return declared.map((one) => openReading(catalog, one));
  });
}

function demandBlocking<Action>(action: Action): Action {
  demand(isBlocking(action), "A transaction takes a synchronous function, which returns no promise.");
  return action;
}
