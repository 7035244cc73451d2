import { pageQuery, VERSION } from "./page.js";

export type Statements = ReturnType<typeof statementsFor>;

/**
 * The SQL for one table. Every query gives one value, and no row at all once the catalog has another stamp for the
 * collection. So a connection that is out of date finds out at its next read, at no extra cost.
 */
export function statementsFor(name: string, columnNames: string[], version: number, stamp: number) {
  const table = `"${name}"`;
  const columns = columnNames.map((column) => `"${column}"`);
  const guarded = (query: string): string => `SELECT (${query}) FROM "$collections" WHERE stamp = ${stamp}`;
  const idAndEntries = ["id", ...columns.map((column) => `hex(${column})`)].join(" || ' ' || ");
  const rows = (rest: string): string => guarded(pageQuery(idAndEntries, rest));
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
    byKey: columns.map((column, place) => {
      const from = `FROM ${table} INDEXED BY "${name}:${columnNames[place]}"`;
      const within = `${from} WHERE ${column} >= ? AND ${column} < ?`;
      return {
        get: guarded(`SELECT ${VERSION} || ' ' || hex(body) ${from} WHERE ${column} = ?`),
        find: rows(`${from} WHERE ${column} = ?`),
        count: guarded(`SELECT count(*) ${within}`),
        countSome: guarded(`SELECT count(*) FROM (SELECT 1 ${within} LIMIT CAST(? AS INTEGER))`),
        up: guarded(pageQuery(`hex(${column})`, `${within} ORDER BY ${column}`)),
        down: guarded(pageQuery(`hex(${column})`, `${within} ORDER BY ${column} DESC`)),
      };
    }),
  };
}
