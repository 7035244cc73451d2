// One collection in SQLite: a row for each record, with a column and a unique index for each of its keys.
import type { MigrateError } from "../base/error.js";
import { quote } from "../base/text.js";
import { lookUp, tooNew } from "./catalog.js";
import { type Connection, hasCode } from "./connection.js";
import type { Parameter } from "./driver.js";
import { type Encoded, fromHex, toBuffer } from "./keys.js";
import type { Layout } from "./layout.js";
import { sqlName } from "./names.js";
import { largestBody, type Page, unpack } from "./page.js";
import type { Span } from "./range.js";
import { type Statements, statementsFor } from "./statements.js";

/** A key's "place" is its position among the collection's keys, where the primary key is the first. */
export const PRIMARY = 0;

/**
 * A record's entry for each key, the primary one first. Where keys may repeat, the primary key follows in the entry,
 * so that every entry is unique and has one place in the order.
 */
export type Entries = [Encoded, ...(Encoded | undefined)[]];

export interface Stored {
  version: number;
  body: string | Uint8Array;
}

export interface Row extends Stored {
  entries: Entries;
}

export interface NumberedRow extends Row {
  id: number;
}

/** The name that a table has while its successor is filled. */
const OLD = "$old";

export class Table {
  readonly #sqlName: string;
  readonly #columns: string[];
  readonly #sql: Statements;
  /** The connection's epoch when the layout was last found to be current. */
  #checkedAt: number | undefined;

  constructor(
    readonly connection: Connection,
    readonly name: string,
    readonly layout: Layout,
    readonly stamp: number,
    as = sqlName(name),
  ) {
    this.#sqlName = as;
    this.#columns = layout.keys.map(({ name }) => (name === null ? "key" : `by:${sqlName(name)}`));
    this.#sql = statementsFor(as, this.#columns, layout.version, stamp);
  }

  create(): void {
    const table = this.#sqlName;
    const indexed = this.#columns.slice(1);
    const columns = ["id INTEGER PRIMARY KEY", "key BLOB NOT NULL", "version INTEGER NOT NULL", "body NOT NULL"];
    const all = [...columns, ...indexed.map((column) => `"${column}" BLOB`)];
    this.connection.run(`CREATE TABLE file."${table}" (${all.join(", ")})`);
    this.connection.run(`CREATE INDEX file."${table}:version" ON "${table}" (version)`);
    for (const column of this.#columns) {
      const present = column === "key" ? "" : ` WHERE "${column}" IS NOT NULL`;
      this.connection.run(`CREATE UNIQUE INDEX file."${table}:${column}" ON "${table}" ("${column}")${present}`);
    }
  }

  /** Makes way for a new table of this name. What it gives can only be walked and dropped. */
  setAside(): Table {
    for (const index of this.#indexNames()) this.connection.run(`DROP INDEX IF EXISTS file."${index}"`);
    this.connection.run(`ALTER TABLE file."${this.#sqlName}" RENAME TO "${OLD}"`);
    return new Table(this.connection, this.name, this.layout, this.stamp, OLD);
  }

  drop(): void {
    this.connection.run(`DROP TABLE file."${this.#sqlName}"`);
  }

  hasIndexes(): boolean {
    const sql = "SELECT count(*) FROM file.sqlite_schema WHERE name IN (SELECT value FROM main.json_each(?))";
    const names = this.#indexNames();
    return this.connection.value(sql, [JSON.stringify(names)]) === names.length;
  }

  /** Refuses to go on if the collection has been given another layout. Call it in a transaction, before a write. */
  demandCurrent(): void {
    if (this.#checkedAt === this.connection.epoch) return;
    this.#select(this.#sql.current, []);
    this.#checkedAt = this.connection.epoch;
  }

  get(place: number, entry: Encoded): Stored | undefined {
    const found = this.#select(this.#byKey(place).get, [toBuffer(entry)]) as string | null;
    if (found === null) return undefined;
    const space = found.indexOf(" ");
    return { version: Number(found.slice(0, space)), body: Buffer.from(found.slice(space + 1), "hex") };
  }

  find(place: number, entry: Encoded): NumberedRow | undefined {
    return rowsOf(this.#page(this.#byKey(place).find, [toBuffer(entry)], 1))[0];
  }

  count(place: number, { low, high, limit }: Span): number {
    const sql = this.#byKey(place);
    const bounds = [toBuffer(low), toBuffer(high)];
    if (limit > Number.MAX_SAFE_INTEGER) return this.#select(sql.count, bounds) as number;
    return this.#select(sql.countSome, [...bounds, limit]) as number;
  }

  /** The first rows of a span, each labelled with its entry in hex. */
  page(place: number, { low, high, reverse }: Span, rows: number): Page {
    const { up, down } = this.#byKey(place);
    return this.#page(reverse ? down : up, [toBuffer(low), toBuffer(high)], rows);
  }

  /** Every row, or those of one version, a batch at a time and as they lie in the file. */
  *walk(version?: number): Generator<NumberedRow[]> {
    const [sql, filter] = version === undefined ? [this.#sql.walk, []] : [this.#sql.walkVersion, [version]];
    let last = -Infinity;
    let size = 1;
    for (;;) {
      const page = this.#page(sql, [...filter, last], size);
      const rows = rowsOf(page);
      if (rows.some(({ id }) => !(id > last))) throw this.outOfOrder();
      if (rows.length) yield rows;
      if (page.isLast) return;
      last = rows.at(-1)?.id ?? last;
      size = page.nextSize;
    }
  }

  keyOf(id: number): Encoded {
    return fromHex(this.#select(this.#sql.keyOf, [id]) as string);
  }

  size(): number {
    return this.#select(this.#sql.size, []) as number;
  }

  versions(): Record<number, number> {
    return JSON.parse(this.#select(this.#sql.versions, []) as string);
  }

  /** These three store a row of the layout's version. They give `false` if one of its unique keys is taken. */
  insert(row: Row, id?: number): boolean {
    return this.#store(id === undefined ? this.#sql.insert : this.#sql.insertAt, parametersOf(row, id));
  }

  upsert(row: Row): boolean {
    return this.#store(this.#sql.upsert, parametersOf(row));
  }

  replace(row: Row, { id, entries }: NumberedRow): boolean {
    // SQLite rewrites the index of every column that is set, changed or not.
    return row.entries.every((entry, place) => entry === entries[place])
      ? this.#store(this.#sql.replaceBody, [row.body, id])
      : this.#store(this.#sql.replace, parametersOf(row, id));
  }

  /** Gives whether the row was there. */
  remove(key: Encoded): boolean {
    return this.connection.run(this.#sql.remove, [toBuffer(key)]) === 1;
  }

  outOfOrder(): MigrateError {
    return this.connection.refusal("corrupt", `The collection ${quote(this.name)} is damaged: it is out of order.`);
  }

  #store(sql: string, parameters: Parameter[]): boolean {
    return this.connection.run(sql, parameters) !== "taken";
  }

  #indexNames(): string[] {
    return ["version", ...this.#columns].map((column) => `${this.#sqlName}:${column}`);
  }

  #byKey(place: number): Statements["byKey"][number] {
    return this.#sql.byKey[place] as Statements["byKey"][number];
  }

  #page(sql: string, parameters: Parameter[], rows: number): Page {
    return unpack(this.#select(sql, [largestBody(rows), ...parameters, rows]) as Uint8Array | null, rows);
  }

  #select(sql: string, parameters: Parameter[]): unknown {
    let row: unknown[] | undefined;
    try {
      row = this.connection.get(sql, parameters);
    } catch (error) {
      // A column that is gone looks like damage.
      if (!hasCode(error, "corrupt") || this.connection.get(this.#sql.current)) throw error;
    }
    if (row) return row[0];
    throw this.#outdated();
  }

  /** The refusal for a connection whose layout is no longer the file's. */
  #outdated(): Error {
    const found = lookUp(this.connection, this.name)?.layout.version ?? 0;
    if (found > this.layout.version)
      return tooNew(this.connection, this.name, "The collection", found, this.layout.version);
    const message = `The collection ${quote(this.name)} has since been opened with other indexes or another chain.`;
    return this.connection.refusal("conflict", message);
  }
}

function parametersOf({ body, entries }: Row, id?: number): Parameter[] {
  const parameters: Parameter[] = [body];
  for (const entry of entries) parameters.push(entry === undefined ? null : lend(parameters.length, entry));
  if (id !== undefined) parameters.push(id);
  return parameters;
}

const LONGEST_LENT = 128;
/** By place, then by length. */
const lent: Buffer[][] = [];

/** An entry's bytes, until the next call for this place. Drivers copy what they bind, and a new buffer costs more. */
function lend(place: number, entry: Encoded): Buffer {
  const { length } = entry;
  if (length > LONGEST_LENT) return toBuffer(entry);
  lent[place] ??= [];
  lent[place][length] ??= Buffer.alloc(length);
  const bytes = lent[place][length];
  for (let at = 0; at < length; at++) bytes[at] = entry.charCodeAt(at);
  return bytes;
}

function rowsOf({ versions, bodies, label }: Page): NumberedRow[] {
  return bodies.map((body, row) => {
    const [id, key = "", ...indexed] = label(row).split(" ");
    const entries: Entries = [fromHex(key), ...indexed.map((hex) => fromHex(hex) || undefined)];
    return { id: Number(id), version: versions[row] as number, body, entries };
  });
}
