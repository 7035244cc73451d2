// Reads and writes the rows of one collection. structure.ts says what they are stored in.
import type { MigrateError } from "../base/error.js";
import { quote } from "../base/text.js";
import { isSame } from "../base/values/differences.js";
import { type Catalog, tooNew } from "./catalog.js";
import { type Connection, hasCode } from "./connection.js";
import type { Parameter } from "./driver.js";
import { ItemTable } from "./items.js";
import { type Encoded, fromHex, toBuffer } from "./keys.js";
import type { Layout } from "./layout.js";
import { sqlName } from "./names.js";
import { largestBody, type Page, unpack } from "./page.js";
import type { Span } from "./range.js";
import { type Entries, type NumberedRow, PRIMARY, type Row, type Stored } from "./row.js";
import { type Statements, statementsFor } from "./statements.js";
import { isComplete, type Structure, structureOf } from "./structure.js";

export class Table {
  readonly connection: Connection;
  readonly structure: Structure;
  readonly #sql: Statements;
  readonly #itemTables: ItemTable[] = [];
  /** The connection's epoch when the layout was last found to be current. */
  #checkedAt: number | undefined;

  constructor(
    readonly catalog: Catalog,
    readonly name: string,
    readonly layout: Layout,
    /** Absent for the empty stand-in, in memory, of a collection that a read-only file lacks. */
    readonly stamp: number | undefined,
    as = sqlName(name),
  ) {
    this.connection = catalog.connection;
    this.structure = structureOf(as, layout);
    this.#sql = statementsFor(this.structure, layout.version, stamp);
    for (const [place, { column, index }] of this.structure.keys.entries()) {
      if (column !== undefined) continue;
      const isUnique = layout.keys[place]?.unique === true;
      this.#itemTables.push(new ItemTable(this.connection, { items: index, records: as }, place, isUnique));
    }
  }

  hasIndexes(): boolean {
    return isComplete(this.connection, this.structure, this.stamp === undefined ? "main" : "file");
  }

  /** Whether an index with `each` has an entry for a record that is not there. */
  hasOrphans(): boolean {
    return this.#itemTables.some((items) => items.hasOrphans());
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
    return this.#rowsOf(this.#page(this.#byKey(place).find, [toBuffer(entry)], 1))[0];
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
      const rows = this.#rowsOf(page);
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

  /** The versions below the layout's that any record has, newest first. Unlike `versions`, it counts nothing. */
  olderVersions(): number[] {
    const found: number[] = [];
    for (;;) {
      const least = (found[0] ?? -Infinity) + 1;
      const version = this.#select(this.#sql.nextVersion, [least, this.layout.version]) as number | null;
      if (version === null || version < least) return found;
      found.unshift(version);
    }
  }

  /**
   * These three store a row of the layout's version. They give `false` if one of its unique keys is taken, and have
   * then changed nothing.
   */
  insert(row: Row, id?: number): boolean {
    for (const items of this.#itemTables) if (items.isTaken(row, undefined)) return false;
    if (!this.#store(id === undefined ? this.#sql.insert : this.#sql.insertAt, parametersOf(row, id))) return false;
    for (const items of this.#itemTables) items.add(row);
    return true;
  }

  upsert(row: Row): boolean {
    if (!this.#itemTables.length) return this.#store(this.#sql.upsert, parametersOf(row));
    const before = this.find(PRIMARY, row.entries[PRIMARY]);
    return before ? this.replace(row, before) : this.insert(row);
  }

  replace(row: Row, { id, entries }: NumberedRow): boolean {
    // SQLite rewrites the index of every column that is set, changed or not.
    if (row.entries.every((entry, place) => isSame(entry, entries[place])))
      return this.#store(this.#sql.replaceBody, [row.body, id]);
    const changed = this.#itemTables.filter(({ place }) => !isSame(row.entries[place], entries[place]));
    if (changed.some((items) => items.isTaken(row, id))) return false;
    if (!this.#store(this.#sql.replace, parametersOf(row, id))) return false;
    for (const items of changed) {
      items.clear(row.entries[PRIMARY]);
      items.add(row);
    }
    return true;
  }

  /** Gives whether the row was there. */
  remove(key: Encoded): boolean {
    for (const items of this.#itemTables) items.clear(key);
    return this.connection.run(this.#sql.remove, [toBuffer(key)]) === 1;
  }

  outOfOrder(): MigrateError {
    return this.connection.refusal("corrupt", `The collection ${quote(this.name)} is damaged: it is out of order.`);
  }

  #store(sql: string, parameters: Parameter[]): boolean {
    return this.connection.run(sql, parameters) !== "taken";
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
    const { connection, name, layout } = this;
    const found = this.catalog.lookUp(name)?.layout.version;
    if (found === undefined)
      return connection.refusal("conflict", `The collection ${quote(name)} was renamed or dropped.`);
    if (found > layout.version) return tooNew(connection, name, "The collection", found, layout.version);
    const message = `The collection ${quote(name)} has since been opened with other indexes or another chain.`;
    return connection.refusal("conflict", message);
  }

  #rowsOf({ versions, bodies, label }: Page): NumberedRow[] {
    return bodies.map((body, row) => {
      const [id, key = "", ...indexed] = label(row).split(" ");
      const entries: Entries = [fromHex(key), ...indexed.map((hex) => fromHex(hex) || undefined)];
      for (const { place } of this.#itemTables) {
        const joined = indexed[place - 1];
        entries[place] = joined ? joined.split("+").map(fromHex).sort() : [];
      }
      return { id: Number(id), version: versions[row] as number, body, entries };
    });
  }
}

function parametersOf({ body, entries }: Row, id?: number): Parameter[] {
  const parameters: Parameter[] = [body];
  for (const entry of entries) {
    // The entries of an index with `each` have no column.
    if (!Array.isArray(entry)) parameters.push(entry === undefined ? null : lend(parameters.length, entry));
  }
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
