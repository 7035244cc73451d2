import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { json } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { onTestFinished } from "vitest";
import { only, scratchFolder } from "../support/helpers.js";
import { runScript } from "../support/processes.js";

export const newPath = () => join(scratchFolder(), "app.db");

export function open(path, collections, options) {
  const db = openDatabase(path, collections, options);
  onTestFinished(() => db.close());
  return db;
}

/** One collection, named `items`. */
export const itemsOf = (path, items, options) => open(path, { items }, options).collections.items;

/** Stores records in `items`, and closes the database. */
export function filled(items, records, path = newPath()) {
  const db = openDatabase(path, { items });
  db.transaction(() => records.map((record) => db.collections.items.insert(record)));
  db.close();
  return path;
}

export const first = (schema, options) => only(schema, { format: json, ...options });

export const person = (id, more) => ({ id, email: `P${id}@example.com`, country: "NO", visits: 0, ...more });

export const ids = (records) => Array.from(records, ({ id }) => id);

export const upTo = (count) => Array.from({ length: count }, (_, index) => index);

const Sqlite = process.getBuiltinModule?.("node:sqlite")?.DatabaseSync ?? createRequire(import.meta.url)("libsql");

/** Runs SQL as another tool would, and gives the rows of the last statement. */
export function sql(path, ...statements) {
  const db = new Sqlite(":memory:");
  db.exec(`ATTACH '${path}' AS file`);
  try {
    return statements.map((statement) => db.prepare(statement).all().map(Object.values)).at(-1);
  } finally {
    db.exec("DETACH file");
    db.close();
  }
}

/** Leaves the file as release 0.2.0 would have written it. */
export const dropNotes = (path) => sql(path, `UPDATE "$collections" SET layout = json_remove(layout, '$.notes')`);

export const formatOf = (path) => sql(path, "PRAGMA file.user_version")[0][0];

/** Every file in the database's folder, with a hash of its bytes. Call it only while this process has none open. */
export function folderOf(path) {
  const hash = (name) =>
    createHash("sha1")
      .update(fs.readFileSync(join(dirname(path), name)))
      .digest("hex");
  return Object.fromEntries(fs.readdirSync(dirname(path)).map((name) => [name, hash(name)]));
}

/** The start of a child's script: the built entry point, and one collection as two releases declare it. */
export const CHILD = `
  import { collection, openDatabase, restoreDatabase } from "try-migrate/db";
  const V1 = core.defineVersion({ version: 1, format: core.json, schema: v.object({ id: v.number(), text: v.string() }) });
  const V2 = (migrate) => core.defineVersion({ version: 2, from: V1, marker: "v", schema: V1.schema, migrate });
  const itemsAs = (head) => collection(head, { key: "id", indexes: { text: { key: "text" } } });
  const openAs = (head, options) => openDatabase(path, { items: itemsAs(head) }, options);
`;

/** The collection that `CHILD` opens as `V1`. */
export const texts = collection(first(v.object({ id: v.number(), text: v.string() })), {
  key: "id",
  indexes: { text: { key: "text" } },
});

export const many = (count) => upTo(count).map((id) => ({ id, text: `${id}`.padEnd(1000) }));

/** Runs statements in a process that ends without closing the database, so that its commits stay in the log. */
export function crash(path, statements) {
  runScript(`${CHILD} const { items } = openAs(V1).collections; ${statements}; process.reallyExit(0)`, path);
}
