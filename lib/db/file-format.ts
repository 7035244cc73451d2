// The two numbers in the file's header, which say whose file it is and which releases may open it.
import { MigrateError } from "../base/error.js";
import { printable } from "../base/text.js";
import type { Connection } from "./connection.js";

/** "trym" in ASCII. */
const APPLICATION_ID = 0x7472796d;
/** Format 2 adds what release 0.2.0 would not keep in step: upgrades, and indexes with `each`. */
const NEWEST_FORMAT = 2;

/** Throws unless the file is empty or ours. */
export function isEmpty(connection: Connection): boolean {
  const id = Number(connection.value("PRAGMA file.application_id"));
  const format = formatOf(connection);
  if (!id && !format && !countOf(connection, "TRUE")) return true;
  if (id !== APPLICATION_ID || format < 1) throw foreign(connection);
  if (format <= NEWEST_FORMAT) return false;
  const message = `The database is in format ${format}, this release of try-migrate reads up to ${NEWEST_FORMAT}.`;
  throw new MigrateError(`${printable(connection.path)}: ${message}`, { code: "too-new", found: format });
}

/** Whether it has tables, and none of ours. Damage to the header alone does not make it so. */
export function isAnotherPrograms(connection: Connection): boolean {
  if (connection.value("PRAGMA file.application_id") === APPLICATION_ID) return false;
  return countOf(connection, "TRUE") > 0 && !countOf(connection, "name = '$collections'");
}

/** Marks the file as ours, in the lowest format that describes it. */
export function markFormat(connection: Connection): void {
  const format = countOf(connection, "type = 'table' AND (name = '$upgrades' OR name GLOB '*:each:*')") ? 2 : 1;
  if (format === formatOf(connection)) return;
  connection.get(`PRAGMA file.application_id = ${APPLICATION_ID}`);
  connection.get(`PRAGMA file.user_version = ${format}`);
}

export function foreign(connection: Connection): MigrateError {
  return connection.refusal("corrupt", "The file is not a try-migrate database.");
}

function formatOf(connection: Connection): number {
  return Number(connection.value("PRAGMA file.user_version"));
}

/** How many of the file's tables and indexes meet a condition. */
function countOf(connection: Connection, condition: string): number {
  return Number(connection.value(`SELECT count(*) FROM file.sqlite_schema WHERE ${condition}`));
}
