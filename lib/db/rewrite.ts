// Brings records up to date. Both functions run in a transaction, which a refusal undoes whole.
import { demand, MigrateError } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { firstOf, oneLine, quote } from "../base/text.js";
import { decodeKey, quoteKey } from "./keys.js";
import type { Records } from "./records.js";
import { type NumberedRow, PRIMARY, type Table } from "./table.js";
import type { MigrateOptions } from "./types.js";

const MOST_REFUSALS = 100;

export function checkMigrateOptions(options: MigrateOptions, others: string[] = []): void {
  checkOptionNames(options, ["onProgress", ...others]);
  const { onProgress } = options;
  demand(onProgress === undefined || typeof onProgress === "function", "onProgress must be a function.");
}

/** Fills the collection's new, empty table from its old one. */
export function copyFrom(old: Table, records: Records, options: MigrateOptions): void {
  rewrite(records, { source: old, batches: old.walk(), total: old.size() }, options);
}

/** Rewrites the older records where they are, and gives their number. */
export function migrateInPlace(records: Records, options: MigrateOptions): number {
  const { table, head, nestedHeads } = records;
  // A record of the newest version may still hold an older nested value. Those go first, or the rest would be met twice.
  const counts = Object.entries(table.versions())
    .filter(([version]) => nestedHeads.size || Number(version) !== head.version)
    .reverse();
  function* batches(): Generator<NumberedRow[]> {
    for (const [version] of counts) yield* table.walk(Number(version));
  }
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  return rewrite(records, { source: table, batches: batches(), total }, options);
}

interface Work {
  source: Table;
  batches: Iterable<NumberedRow[]>;
  total: number;
}

function rewrite(records: Records, { source, batches, total }: Work, { onProgress }: MigrateOptions): number {
  const { table } = records;
  const refusals: MigrateError[] = [];
  let done = 0;
  let written = 0;
  // `onProgress` may write, so it is never called between reading a row and rewriting it.
  if (total) onProgress?.({ collection: table.name, done, total });
  for (const rows of batches) {
    for (const row of rows) {
      const outcome = rewriteRow(records, source, row);
      if (outcome === "written") written++;
      else if (outcome !== "current") refusals.push(outcome);
      if (refusals.length === MOST_REFUSALS) throw summary(table, refusals);
    }
    done += rows.length;
    if (!refusals.length) onProgress?.({ collection: table.name, done, total });
  }
  if (refusals.length) throw summary(table, refusals);
  return written;
}

/** A refusal is returned, not thrown, so that one run can name many records. */
function rewriteRow(records: Records, source: Table, row: NumberedRow): "written" | "current" | MigrateError {
  const { table } = records;
  try {
    const loaded = records.load(row);
    if (source === table && !loaded.migrated) return "current";
    const renewed = records.renew(row, loaded);
    // The row keeps its id, by which a collision finds the key that the other record had.
    const isStored = source === table ? table.replace(renewed, row) : table.insert(renewed, row.id);
    if (isStored) return "written";
    const { error, holder } = records.collision(renewed, row.id);
    const keys = [source.keyOf(holder.id), row.entries[PRIMARY]].map(decodeKey);
    error.message = `The records ${keys.map(quoteKey).join(" and ")} collide. ${error.message}`;
    return Object.assign(error, { records: keys });
  } catch (caught) {
    // A failure of the file is no fault of this record.
    table.connection.demandUsable();
    const key = decodeKey(row.entries[PRIMARY]);
    return Object.assign(records.named(caught, key), { records: [key] });
  }
}

/** The first refusal, with the records and the reasons of all. */
function summary({ name }: Table, refusals: MigrateError[]): MigrateError {
  const [first] = refusals as [MigrateError];
  const lines = firstOf(refusals, 10, ({ message }) => oneLine(message));
  const message = [`The collection ${quote(name)} cannot be brought up to date, so nothing changed:`, ...lines];
  const records = refusals.flatMap((error) => error.records);
  return Object.assign(new MigrateError(message.join("\n  "), { ...first, cause: first.cause }), { records });
}
