// What the file says of each collection: the layout that its entries were made for.
// `hex(...)` and `+ 0` keep bare columns out of the results; see `Statement` in driver.ts.
import * as v from "valibot";
import { MigrateError } from "../base/error.js";
import { printable, quote } from "../base/text.js";
import type { Connection } from "./connection.js";
import { textFromHex } from "./driver.js";
import type { Field, Layout } from "./layout.js";
import { sqlName } from "./names.js";
import type { NestedChain } from "./nested.js";

export interface Registered {
  /** New for every layout that the collection is given. A connection that knows another is out of date. */
  stamp: number;
  layout: Layout;
}

export function createCatalog(connection: Connection): void {
  connection.run(
    'CREATE TABLE file."$collections" (stamp INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, layout TEXT NOT NULL)',
  );
  connection.run('CREATE TABLE file."$reads" (name TEXT, field TEXT, PRIMARY KEY (name, field)) WITHOUT ROWID');
}

export function lookUp(connection: Connection, name: string): Registered | undefined {
  const row = connection.get('SELECT stamp + 0, hex(layout) FROM "$collections" WHERE name = ?', [sqlName(name)]);
  return row && { stamp: Number(row[0]), layout: parse(connection, name, layoutSchema(), row[1]) };
}

/** Gives the new stamp. */
export function register(connection: Connection, name: string, layout: Layout): number {
  const stamp = Number(connection.value('SELECT coalesce(max(stamp), 0) + 1 FROM "$collections"'));
  connection.run('REPLACE INTO "$collections" VALUES (?, ?, ?)', [stamp, sqlName(name), JSON.stringify(layout)]);
  return stamp;
}

/** The fields that the collection's key functions have read, of any record. */
export function readsOf(connection: Connection, name: string): Field[] {
  const sql = `SELECT hex('[' || coalesce(group_concat(field), '') || ']') FROM "$reads" WHERE name = ?`;
  return parse(connection, name, v.array(v.nullable(v.string())), connection.value(sql, [sqlName(name)]));
}

export function addRead(connection: Connection, name: string, field: Field): void {
  connection.run('INSERT OR IGNORE INTO "$reads" VALUES (?, ?)', [sqlName(name), JSON.stringify(field)]);
}

export function clearReads(connection: Connection, name: string): void {
  connection.run('DELETE FROM "$reads" WHERE name = ?', [sqlName(name)]);
}

export function tooNew(connection: Connection, name: string, subject: string, found: number, known: number): Error {
  const message = `${subject} ${quote(name)} is at version ${found}, this program reads up to ${known}.`;
  return new MigrateError(`${printable(connection.path)}: ${message}`, { code: "too-new", found });
}

function parse<Value>(connection: Connection, name: string, schema: v.GenericSchema<Value>, hex: unknown): Value {
  try {
    return v.parse(schema, JSON.parse(textFromHex(hex)));
  } catch (cause) {
    throw connection.refusal("corrupt", `The description of the collection ${quote(name)} is damaged.`, cause);
  }
}

function layoutSchema(): v.GenericSchema<Layout> {
  const nested: v.GenericSchema<NestedChain[]> = v.array(
    v.object({ path: v.array(v.string()), version: v.number(), nested: v.nullable(v.lazy(() => nested)) }),
  );
  const key = v.object({
    name: v.nullable(v.string()),
    fields: v.union([v.string(), v.array(v.string()), v.null()]),
    unique: v.boolean(),
    revision: v.number(),
  });
  return v.object({ version: v.number(), keys: v.array(key), nested });
}
