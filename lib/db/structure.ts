// What a collection is made of in SQLite: a table with a row for each record, and a column with a unique index for each
// key. An index with `each` has many entries for one record, so it is a table of its own, whose rows name their holder.
import type { Connection } from "./connection.js";
import type { Layout } from "./layout.js";
import { sqlName } from "./names.js";

/** The SQL names of a collection's parts. */
export interface Structure {
  table: string;
  /** By place. `index` names SQLite's index on `column`, or the table of an index with `each`. */
  keys: { column: string | undefined; index: string }[];
}

/** "main" is the database in memory, to which the file is attached. */
export type Home = "file" | "main";

export function structureOf(table: string, { keys }: Layout): Structure {
  return {
    table,
    keys: keys.map(({ name, each }) => {
      if (name === null) return { column: "key", index: `${table}:key` };
      if (each) return { column: undefined, index: `${table}:each:${sqlName(name)}` };
      return { column: `by:${sqlName(name)}`, index: `${table}:by:${sqlName(name)}` };
    }),
  };
}

export function columnsOf({ keys }: Structure): string[] {
  return keys.map(({ column }) => column).filter((column) => column !== undefined);
}

function itemTablesOf({ keys }: Structure): string[] {
  return keys.filter(({ column }) => column === undefined).map(({ index }) => index);
}

/** SQLite's own indexes: the name of each, and the table and the column that it is on. */
function indexesOf({ table, keys }: Structure): { name: string; on: string; column: string }[] {
  const byKey = keys.map(({ column, index }) =>
    column ? { name: index, on: table, column } : { name: `${index}:holder`, on: index, column: "holder" },
  );
  return [{ name: `${table}:version`, on: table, column: "version" }, ...byKey];
}

export function create(connection: Connection, structure: Structure, home: Home = "file"): void {
  const fixed = ["id INTEGER PRIMARY KEY", "key BLOB NOT NULL", "version INTEGER NOT NULL", "body NOT NULL"];
  const [, ...indexed] = columnsOf(structure).map((column) => `"${column}" BLOB`);
  connection.run(`CREATE TABLE ${home}."${structure.table}" (${[...fixed, ...indexed].join(", ")})`);
  for (const items of itemTablesOf(structure))
    connection.run(`CREATE TABLE ${home}."${items}" (entry BLOB PRIMARY KEY, holder INTEGER NOT NULL) WITHOUT ROWID`);
  createIndexes(connection, structure, home);
}

function createIndexes(connection: Connection, structure: Structure, home: Home): void {
  for (const { name, on, column } of indexesOf(structure)) {
    const kind = column === "version" || column === "holder" ? "INDEX" : "UNIQUE INDEX";
    const present = column.startsWith("by:") ? ` WHERE "${column}" IS NOT NULL` : "";
    if (connection.run(`CREATE ${kind} ${home}."${name}" ON "${on}" ("${column}")${present}`) === "taken")
      throw connection.refusal("corrupt", "The file is damaged: two records have one entry.");
  }
}

export function isComplete(connection: Connection, structure: Structure, home: Home = "file"): boolean {
  const sql = `SELECT count(*) FROM ${home}.sqlite_schema WHERE name IN (SELECT value FROM main.json_each(?))`;
  const names = indexesOf(structure).map(({ name }) => name);
  return connection.value(sql, [JSON.stringify(names)]) === names.length;
}

/** Leaves only the table of the records. */
export function dropIndexes(connection: Connection, structure: Structure): void {
  for (const { name } of indexesOf(structure)) connection.run(`DROP INDEX IF EXISTS file."${name}"`);
  for (const items of itemTablesOf(structure)) connection.run(`DROP TABLE IF EXISTS file."${items}"`);
}

export function drop(connection: Connection, structure: Structure): void {
  dropIndexes(connection, structure);
  connection.run(`DROP TABLE IF EXISTS file."${structure.table}"`);
}

export function renameTable(connection: Connection, from: string, to: string): void {
  connection.run(`ALTER TABLE file."${from}" RENAME TO "${to}"`);
}

/** Both are structures of one layout. SQLite cannot rename an index, so those are made again. */
export function rename(connection: Connection, from: Structure, to: Structure): void {
  for (const { name } of indexesOf(from)) connection.run(`DROP INDEX IF EXISTS file."${name}"`);
  const newNames = [to.table, ...itemTablesOf(to)];
  for (const [at, table] of [from.table, ...itemTablesOf(from)].entries())
    renameTable(connection, table, newNames[at] as string);
  createIndexes(connection, to, "file");
}
