import { failure } from "../base/error.js";
import { quote } from "../base/text.js";
import type { Connection } from "./connection.js";
import { textFromHex } from "./driver.js";
import { entriesOf } from "./entries.js";
import { decodeKey, quoteKey } from "./keys.js";
import type { Records } from "./records.js";
import { type Entries, PRIMARY, type Row } from "./table.js";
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
    const sql = "SELECT hex(group_concat(integrity_check, char(10))) FROM main.pragma_integrity_check";
    for (const message of textFromHex(connection.value(sql)).split("\n")) {
      const isHeading = message.startsWith("***");
      if (message !== "ok" && !isHeading) problems.push({ message });
    }
  });
  for (const records of collections) {
    const { table } = records;
    const collection = table.name;
    check({ collection }, () => {
      for (const rows of table.walk()) for (const row of rows) problems.push(...problemsWith(records, row));
      if (!table.hasIndexes()) problems.push({ collection, message: `An index of ${quote(collection)} is missing.` });
    });
  }
  return { ok: !problems.length, problems };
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
  const wrong = records.keys.filter((_, place) => entries[place] !== row.entries[place]);
  return wrong.map(({ name: index }) => {
    const key = decodeKey(row.entries[PRIMARY]);
    const subject = `The record ${quoteKey(key)} of ${quote(collection)}`;
    return index === undefined
      ? { collection, key, message: `${subject} is stored under a key that is not its own.` }
      : { collection, key, index, message: `${subject} has a wrong entry in the index ${quote(index)}.` };
  });
}
