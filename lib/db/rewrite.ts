// Brings records up to date. Each function runs in a transaction, which a refusal undoes whole.
import { demand, MigrateError } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { firstOf, oneLine, quote } from "../base/text.js";
import { type Loaded, versionNumbered } from "../core/internal.js";
import { makesDefaults } from "./defaults.js";
import { decodeKey, quoteKey } from "./keys.js";
import type { Layout } from "./layout.js";
import { sqlName } from "./names.js";
import type { Records } from "./records.js";
import { type NumberedRow, PRIMARY, type Row } from "./row.js";
import { isSteadySince } from "./steadiness.js";
import { create, drop, dropIndexes, renameTable, structureOf } from "./structure.js";
import { Table } from "./table.js";
import type { MigrateOptions } from "./types.js";

/** The name that a table has while its successor is filled. */
const OLD = "$old";
const MOST_REFUSALS = 100;

export function checkMigrateOptions(options: MigrateOptions, others: string[] = []): void {
  checkOptionNames(options, ["onProgress", ...others]);
  const { onProgress } = options;
  demand(onProgress === undefined || typeof onProgress === "function", "onProgress must be a function.");
}

/** Makes the collection's table anew, and fills it from the one that has the layout `before`. */
export function rebuild(records: Records, before: Layout, options: MigrateOptions): void {
  const { catalog, connection, name, stamp, structure } = records.table;
  dropIndexes(connection, structureOf(sqlName(name), before));
  renameTable(connection, structure.table, OLD);
  const old = new Table(catalog, name, { ...before, keys: before.keys.slice(0, 1) }, stamp, OLD);
  create(connection, structure);
  catalog.clearReads(name);
  rewrite(records, { source: old, batches: old.walk(), total: old.size(), isDue: () => true }, options);
  drop(connection, old.structure);
}

/** Rewrites the older records where they are, and gives their number. */
export function migrateInPlace(records: Records, options: MigrateOptions): number {
  const { table, head, nestedHeads } = records;
  // A record of the newest version may still hold an older nested value, or lack what a default function makes.
  const mayNewestBeDue = nestedHeads.size > 0 || makesDefaults(head.schema);
  const rows = rowsOf(table, (version) => mayNewestBeDue || version !== head.version);
  const isDue: Work["isDue"] = (_, { migrated, newest }) => migrated || records.lacksDefaults(newest);
  return rewrite(records, { ...rows, isDue }, options).written;
}

export interface Settling {
  /** Whether the records of a version need a look. */
  isWanted(version: number): boolean;
  /** Any record that cannot be read or written stays as it is, with a warning. Otherwise only a damaged one does. */
  isLenient: boolean;
}

/** Rewrites the records that would not read the same every time. Gives whether none had to be left out. */
export function settle(records: Records, { isWanted, isLenient }: Settling, options: MigrateOptions): boolean {
  const isDue: Work["isDue"] = (row, loaded) => isUnsteady(records, row, loaded);
  // No other release could read a damaged or an oversized record either, so a refusal would save nothing.
  const mayLeaveOut: Work["mayLeaveOut"] = (row, { code }) =>
    isLenient || ((code === "parse" || code === "limit") && !records.tryLoad(row));
  const { leftOut } = rewrite(records, { ...rowsOf(records.table, isWanted), isDue, mayLeaveOut }, options);
  if (leftOut) warnUnsettled(records, leftOut);
  return !leftOut;
}

export function warnUnsettled({ table }: Records, cause: Error): void {
  const message = `Records of ${quote(table.name)} may not read the same every time, so each opening tries again to store them. ${oneLine(cause.message)}`;
  process.emitWarning(Object.assign(new Error(message, { cause }), { name: "RecordWarning" }));
}

/** Whether `settle` would write. This writes nothing. */
export function needsSettling(records: Records, { isWanted }: Settling): boolean {
  for (const rows of rowsOf(records.table, isWanted).batches) {
    for (const row of rows) {
      const loaded = records.tryLoad(row);
      if (loaded && isUnsteady(records, row, loaded)) return true;
    }
  }
  return false;
}

function isUnsteady(records: Records, row: Row, loaded: Loaded): boolean {
  const { head } = records;
  if (!isSteadySince(head, row.version)) return true;
  // A step may have made something of a default, so the record is judged as the version that it is stored as.
  const asStored = row.version === head.version ? loaded : records.load(row, versionNumbered(head, row.version));
  return asStored.migrated || records.lacksDefaults(asStored.newest);
}

interface Rows {
  source: Table;
  batches: Iterable<NumberedRow[]>;
  total: number;
}

/** The newest come first, or a row that has been rewritten would be met again. */
function rowsOf(table: Table, isWanted: (version: number) => boolean): Rows {
  const counts = Object.entries(table.versions()).filter(([version]) => isWanted(Number(version)));
  function* batches(): Generator<NumberedRow[]> {
    for (const [version] of counts.reverse()) yield* table.walk(Number(version));
  }
  return { source: table, batches: batches(), total: counts.reduce((sum, [, count]) => sum + count, 0) };
}

interface Work extends Rows {
  isDue(row: Row, loaded: Loaded): boolean;
  mayLeaveOut?(row: Row, refusal: MigrateError): boolean;
}

interface Outcome {
  written: number;
  /** The first refusal that was passed over. */
  leftOut: MigrateError | undefined;
}

function rewrite(records: Records, work: Work, { onProgress }: MigrateOptions): Outcome {
  const { table } = records;
  const { batches, total, mayLeaveOut } = work;
  const refusals: MigrateError[] = [];
  let done = 0;
  let written = 0;
  let leftOut: MigrateError | undefined;
  // `onProgress` may write, so it is never called between reading a row and rewriting it.
  if (total) onProgress?.({ collection: table.name, done, total });
  for (const rows of batches) {
    for (const row of rows) {
      const outcome = rewriteRow(records, work, row);
      if (outcome === "written") written++;
      else if (outcome === "current") continue;
      else if (mayLeaveOut?.(row, outcome)) leftOut ??= outcome;
      else refusals.push(outcome);
      if (refusals.length === MOST_REFUSALS) throw summary(table, refusals);
    }
    done += rows.length;
    if (!refusals.length) onProgress?.({ collection: table.name, done, total });
  }
  if (refusals.length) throw summary(table, refusals);
  return { written, leftOut };
}

/** A refusal is returned, not thrown, so that one run can name many records. */
function rewriteRow(records: Records, { source, isDue }: Work, row: NumberedRow): "written" | "current" | MigrateError {
  const { table } = records;
  try {
    const loaded = records.load(row);
    if (!isDue(row, loaded)) return "current";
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
