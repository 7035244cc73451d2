// The table of an index with `each`: a row for every entry, with the id of the record that holds it.
import type { Connection } from "./connection.js";
import { type Encoded, toBuffer } from "./keys.js";
import { entriesAt, PRIMARY, type Row } from "./row.js";

export class ItemTable {
  readonly #sql: Record<"holder" | "add" | "clear" | "orphans", string>;

  constructor(
    readonly connection: Connection,
    { items, records }: { items: string; records: string },
    readonly place: number,
    readonly isUnique: boolean,
  ) {
    const byKey = `FROM "${records}" WHERE key = ?`;
    this.#sql = {
      holder: `SELECT holder + 0 FROM "${items}" WHERE entry = ?`,
      add: `REPLACE INTO "${items}" SELECT ?, id ${byKey}`,
      clear: `DELETE FROM "${items}" WHERE holder = (SELECT id ${byKey})`,
      orphans: `SELECT count(*) FROM "${items}" WHERE holder NOT IN (SELECT id FROM "${records}")`,
    };
  }

  /** Whether a record other than the one with this id holds one of a row's entries. */
  isTaken(row: Row, id: number | undefined): boolean {
    if (!this.isUnique) return false;
    return entriesAt(row.entries, this.place).some((entry) => {
      const holder = this.connection.value(this.#sql.holder, [toBuffer(entry)]);
      return holder !== undefined && holder !== id;
    });
  }

  /** For a row that has just been stored. */
  add({ entries }: Row): void {
    const key = toBuffer(entries[PRIMARY]);
    for (const entry of entriesAt(entries, this.place)) this.connection.run(this.#sql.add, [toBuffer(entry), key]);
  }

  /** Removes the entries of the record that has this primary key. */
  clear(key: Encoded): void {
    this.connection.run(this.#sql.clear, [toBuffer(key)]);
  }

  hasOrphans(): boolean {
    return this.connection.value(this.#sql.orphans) !== 0;
  }
}
