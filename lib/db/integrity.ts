import { failure } from "../base/error.js";
import { quote } from "../base/text.js";
import type { Connection } from "./connection.js";
import { textFromHex } from "./driver.js";
import { entriesOf, keysThatDiffer } from "./entries.js";
import { decodeKey, quoteKey } from "./keys.js";
import type { Records } from "./records.js";
import { type Entries, PRIMARY, type Row } from "./row.js";
import type { IntegrityProblem, IntegrityReport } from "./types.js";

/** SQLite compares its indexes with the columns, and we compare the columns with the records. */
export function checkIntegrity(connection: Connection, collections: Records[]): IntegrityReport {
  const problems: IntegrityProblem[] = [];
  const check = (place: { collection?: string }, action: () => void): void => {
    try {
      connection.read(action);
    } catch (caught) {
      const { error } = failure(caught);
      if (error.code !== "corrupt") throw error;
      problems.push({ ...place, message: error.message });
    }
  };
  check({}, () => {
    for (const message of faultsOfFile(connection)) problems.push({ message });
  });
  for (const records of collections) {
    const { table } = records;
    const collection = table.name;
    check({ collection }, () => {
      for (const rows of table.walk()) for (const row of rows) problems.push(...problemsWith(records, row));
      if (!table.hasIndexes()) problems.push({ collection, message: `An index of ${quote(collection)} is missing.` });
      else if (table.hasOrphans())
        problems.push({ collection, message: `An index of ${quote(collection)} has an entry without a record.` });
    });
  }
  return { ok: !problems.length, problems };
}

/** What SQLite's own check finds. */
export function faultsOfFile(connection: Connection): string[] {
  const sql = "SELECT hex(group_concat(integrity_check, char(10))) FROM main.pragma_integrity_check";
  const lines = textFromHex(connection.value(sql)).split("\n");
  return lines.filter((line) => line !== "ok" && !line.startsWith("***"));
}

/** Whether a record that can be read gives other entries than it is stored under. */
export function hasStaleEntries(records: Records): boolean {
  for (const rows of records.table.walk()) {
    if (rows.some((row) => problemsWith(records, row).length > 0 && records.tryLoad(row))) return true;
  }
  return false;
}

function problemsWith(records: Records, row: Row): IntegrityProblem[] {
  const collection = records.table.name;
  let entries: Entries;
  try {
    entries = entriesOf(records.keys, records.load(row).newest.value);
  } catch (caught) {
    const key = decodeKey(row.entries[PRIMARY]);
    return [{ collection, key, message: records.named(caught, key).message }];
  }
  const wrong = keysThatDiffer(records.keys, entries, row.entries);
  return wrong.map(({ name: index }) => {
    const key = decodeKey(row.entries[PRIMARY]);
    const subject = `The record ${quoteKey(key)} of ${quote(collection)}`;
    return index === undefined
      ? { collection, key, message: `${subject} is stored under a key that is not its own.` }
      : { collection, key, index, message: `${subject} has a wrong entry in the index ${quote(index)}.` };
  });
}
