import { pageQuery, VERSION } from "./page.js";
import { columnsOf, type Structure } from "./structure.js";

export type Statements = ReturnType<typeof statementsFor>;

/**
 * The SQL for one table. Every query gives one value, and no row at all once the catalog has another stamp for the
 * collection. So a connection that is out of date finds out at its next read, at no extra cost.
 * Without a stamp, the queries hold for as long as the catalog lacks the collection.
 */
export function statementsFor(structure: Structure, version: number, stamp: number | undefined) {
  const { table: name, keys } = structure;
  const table = `"${name}"`;
  const columns = columnsOf(structure).map((column) => `"${column}"`);
  const guard =
    stamp === undefined
      ? `WHERE NOT EXISTS (SELECT 1 FROM "$collections" WHERE name = '${name}')`
      : `FROM "$collections" WHERE stamp = ${stamp}`;
  const guarded = (query: string): string => `SELECT (${query}) ${guard}`;
  const entries = keys.map(({ column, index }) =>
    column
      ? `hex("${column}")`
      : `ifnull((SELECT group_concat(hex(entry), '+') FROM "${index}" WHERE holder = id), '')`,
  );
  const rows = (rest: string): string => guarded(pageQuery(["id", ...entries].join(" || ' ' || "), rest));
  const written = ["version", "body", ...columns];
  const values = [version, "?", ...columns.map(() => "?")];
  // Without the alias, a collection named "excluded" would be upserted with its own old row.
  const insert = `INSERT INTO ${table} AS record (${written}) VALUES (${values})`;
  const byVersion = `FROM ${table} INDEXED BY "${name}:version"`;
  return {
    current: guarded("SELECT NULL"),
    insert,
    insertAt: `INSERT INTO ${table} (${written}, id) VALUES (${values}, ?)`,
    upsert: `${insert} ON CONFLICT (key) DO UPDATE SET (${written}) = (${written.map((column) => `excluded.${column}`)})`,
    replace: `UPDATE ${table} SET (${written}) = (${values}) WHERE id = ?`,
    replaceBody: `UPDATE ${table} SET version = ${version}, body = ? WHERE id = ?`,
    remove: `DELETE FROM ${table} WHERE key = ?`,
    keyOf: guarded(`SELECT hex(key) FROM ${table} WHERE id = ?`),
    size: guarded(`SELECT count(*) FROM ${table}`),
    walk: rows(`FROM ${table} WHERE id > ? ORDER BY id`),
    walkVersion: rows(`${byVersion} WHERE version = ? AND id > ? ORDER BY id`),
    versions: guarded(
      `SELECT json_group_object(${VERSION}, records)
      FROM (SELECT version, count(*) AS records ${byVersion} GROUP BY version)`,
    ),
    nextVersion: guarded(`SELECT ${VERSION} ${byVersion} WHERE version >= ? AND version < ? ORDER BY version LIMIT 1`),
    byKey: keys.map(({ column, index }) => {
      const entry = column ? `"${column}"` : "entry";
      const fromEntries = column ? `FROM ${table} INDEXED BY "${index}"` : `FROM "${index}"`;
      // CROSS JOIN keeps SQLite from starting with the records.
      const from = column ? fromEntries : `${fromEntries} CROSS JOIN ${table} ON id = holder`;
      const within = `WHERE ${entry} >= ? AND ${entry} < ?`;
      return {
        get: guarded(`SELECT ${VERSION} || ' ' || hex(body) ${from} WHERE ${entry} = ?`),
        find: rows(`${from} WHERE ${entry} = ?`),
        count: guarded(`SELECT count(*) ${fromEntries} ${within}`),
        countSome: guarded(`SELECT count(*) FROM (SELECT 1 ${fromEntries} ${within} LIMIT CAST(? AS INTEGER))`),
        up: guarded(pageQuery(`hex(${entry})`, `${from} ${within} ORDER BY ${entry}`)),
        down: guarded(pageQuery(`hex(${entry})`, `${from} ${within} ORDER BY ${entry} DESC`)),
      };
    }),
  };
}
