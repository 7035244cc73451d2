// What the file says of itself: the layout that each collection's entries were made for, and the upgrades it has had.
// `hex(...)` and `+ 0` keep bare columns out of the results; see `Statement` in driver.ts.
import * as v from "valibot";
import { MigrateError } from "../base/error.js";
import { printable, quote } from "../base/text.js";
import type { Connection } from "./connection.js";
import { textFromHex } from "./driver.js";
import type { Fingerprints } from "./fingerprints.js";
import type { Field, Layout } from "./layout.js";
import { fromSqlName, sqlName } from "./names.js";
import type { NestedChain } from "./nested.js";

/** Kept beside a layout. Release 0.2.0 writes none, ignores them, and drops them when it changes the layout. */
export interface Notes {
  schemas: Fingerprints;
  /** The hazards for which every record has been checked: see steadiness.ts. */
  settled: string[];
}

export interface Description {
  layout: Layout;
  notes: Notes | undefined;
}

export interface Registered extends Description {
  /** New for every layout that the collection is given. A connection that knows another is out of date. */
  stamp: number;
}

export interface PastUpgrade {
  name: string;
  /** The collections that it declared, renamed or dropped. */
  touched: string[];
  /** The file was new. So nothing is known of what the upgrade would have renamed or dropped. */
  skipped: boolean;
}

/** A row that is no collection's. It keeps the highest stamp when a collection goes, so that none is given twice. */
const LAST_STAMP = "$last";

export class Catalog {
  constructor(
    readonly connection: Connection,
    /** The names of the upgrades that this program has. */
    readonly knownUpgrades: string[] = [],
  ) {}

  create(): void {
    this.connection.run(
      'CREATE TABLE file."$collections" (stamp INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, layout TEXT NOT NULL)',
    );
    this.connection.run('CREATE TABLE file."$reads" (name TEXT, field TEXT, PRIMARY KEY (name, field)) WITHOUT ROWID');
  }

  names(): string[] {
    const sql = 'SELECT hex(json_group_array(name)) FROM "$collections" WHERE name <> ?';
    const names = this.#parse("collections", v.array(v.string()), this.connection.value(sql, [LAST_STAMP]));
    return names.map(fromSqlName).sort();
  }

  /** Throws `too-new` if an upgrade that this program lacks has touched the collection. */
  lookUp(name: string): Registered | undefined {
    const registered = this.#read(name);
    this.#demandUpgradesKnown(name, registered === undefined);
    return registered;
  }

  /**
   * For a collection that is to be renamed or dropped. An upgrade that the file skipped may be the running one under
   * its former name, and would then run on records that were never meant for it.
   */
  demandMovable(name: string): void {
    this.#demandUpgradesKnown(name, true);
  }

  /** Throws `corrupt` if any description is damaged, or names a table that is not there. */
  demandReadable(): void {
    this.upgrades();
    for (const name of this.names()) {
      this.#read(name);
      this.connection.get(`SELECT 1 FROM file."${sqlName(name)}" LIMIT 0`);
    }
  }

  /** Gives the stamp, which is a new one unless the present one is passed. */
  register(name: string, { layout, notes }: Description, stamp = this.#nextStamp()): number {
    const description = JSON.stringify({ ...layout, notes });
    this.connection.run('REPLACE INTO "$collections" VALUES (?, ?, ?)', [stamp, sqlName(name), description]);
    return stamp;
  }

  /** Puts every connection that has the collection open out of date, this one included. */
  restamp(name: string): void {
    this.connection.run('UPDATE "$collections" SET stamp = ? WHERE name = ?', [this.#nextStamp(), sqlName(name)]);
    this.connection.epoch++;
  }

  rename(from: string, to: string): void {
    for (const table of ["$collections", "$reads"])
      this.connection.run(`UPDATE "${table}" SET name = ? WHERE name = ?`, [sqlName(to), sqlName(from)]);
    this.restamp(to);
  }

  forget(name: string): void {
    this.connection.run(`REPLACE INTO "$collections" VALUES (?, ?, '')`, [this.#nextStamp(), LAST_STAMP]);
    this.connection.run('DELETE FROM "$collections" WHERE name = ?', [sqlName(name)]);
    this.clearReads(name);
    this.connection.epoch++;
  }

  /** The fields that the collection's key functions have read, of any record. */
  readsOf(name: string): Field[] {
    const sql = `SELECT hex('[' || coalesce(group_concat(field), '') || ']') FROM "$reads" WHERE name = ?`;
    const hex = this.connection.value(sql, [sqlName(name)]);
    return this.#parse(`collection ${quote(name)}`, v.array(v.nullable(v.string())), hex);
  }

  addRead(name: string, field: Field): void {
    this.connection.run('INSERT OR IGNORE INTO "$reads" VALUES (?, ?)', [sqlName(name), JSON.stringify(field)]);
  }

  clearReads(name: string): void {
    this.connection.run('DELETE FROM "$reads" WHERE name = ?', [sqlName(name)]);
  }

  upgrades(): PastUpgrade[] {
    if (!this.connection.value("SELECT count(*) FROM file.sqlite_schema WHERE name = '$upgrades'")) return [];
    const sql = `SELECT hex('[' || coalesce(group_concat(upgrade), '') || ']') FROM "$upgrades"`;
    const upgrade = v.object({ name: v.string(), touched: v.array(v.string()), skipped: v.boolean() });
    return this.#parse("upgrades", v.array(upgrade), this.connection.value(sql));
  }

  addUpgrade(upgrade: PastUpgrade): void {
    this.connection.run('CREATE TABLE IF NOT EXISTS file."$upgrades" (id INTEGER PRIMARY KEY, upgrade TEXT NOT NULL)');
    this.connection.run('INSERT INTO "$upgrades" (upgrade) VALUES (?)', [JSON.stringify(upgrade)]);
  }

  #read(name: string): Registered | undefined {
    const sql = 'SELECT stamp + 0, hex(layout) FROM "$collections" WHERE name = ?';
    const row = this.connection.get(sql, [sqlName(name)]);
    if (!row) return undefined;
    const { notes, ...layout } = this.#parse(`collection ${quote(name)}`, descriptionSchema(), row[1]);
    return { stamp: Number(row[0]), layout, notes };
  }

  #demandUpgradesKnown(name: string, countsSkipped: boolean): void {
    const past = this.upgrades();
    const unknown = past.filter((upgrade) => !this.knownUpgrades.includes(upgrade.name));
    const culprit = unknown.find(({ touched, skipped }) => touched.includes(name) || (skipped && countsSkipped));
    if (!culprit) return;
    const message = `The collection ${quote(name)} needs the upgrade ${quote(culprit.name)}, which the file has had and this program lacks.`;
    throw new MigrateError(`${printable(this.connection.path)}: ${message}`, {
      code: "too-new",
      found: past.indexOf(culprit) + 1,
    });
  }

  #nextStamp(): number {
    return Number(this.connection.value('SELECT coalesce(max(stamp), 0) + 1 FROM "$collections"'));
  }

  #parse<Value>(subject: string, schema: v.GenericSchema<unknown, Value>, hex: unknown): Value {
    try {
      return v.parse(schema, JSON.parse(textFromHex(hex)));
    } catch (cause) {
      throw this.connection.refusal("corrupt", `The description of the ${subject} is damaged.`, cause);
    }
  }
}

export function tooNew(connection: Connection, name: string, subject: string, found: number, known: number): Error {
  const message = `${subject} ${quote(name)} is at version ${found}, this program reads up to ${known}.`;
  return new MigrateError(`${printable(connection.path)}: ${message}`, { code: "too-new", found });
}

function descriptionSchema(): v.GenericSchema<Layout & { notes?: Notes | undefined }> {
  const nested: v.GenericSchema<NestedChain[]> = v.array(
    v.object({ path: v.array(v.string()), version: v.number(), nested: v.nullable(v.lazy(() => nested)) }),
  );
  const key = v.object({
    name: v.nullable(v.string()),
    fields: v.union([v.string(), v.array(v.string()), v.null()]),
    unique: v.boolean(),
    revision: v.number(),
    each: v.optional(v.literal(true)),
  });
  const notes = v.object({
    schemas: v.array(v.tuple([v.nullable(v.string()), v.string()])),
    settled: v.array(v.string()),
  });
  return v.object({ version: v.number(), keys: v.array(key), nested, notes: v.optional(notes) });
}
