import { createRequire } from "node:module";
import { join } from "node:path";
import { json } from "try-migrate";
import { openDatabase } from "try-migrate/db";
import { onTestFinished } from "vitest";
import { only, scratchFolder } from "../support/helpers.js";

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

/** The start of a child's script: the built entry point, and one collection as two releases declare it. */
export const CHILD = `
  import { collection, openDatabase } from "try-migrate/db";
  const V1 = core.defineVersion({ version: 1, format: core.json, schema: v.object({ id: v.number(), text: v.string() }) });
  const V2 = (migrate) => core.defineVersion({ version: 2, from: V1, marker: "v", schema: V1.schema, migrate });
  const openAs = (head) => openDatabase(path, { items: collection(head, { key: "id", indexes: { text: { key: "text" } } }) });
`;
