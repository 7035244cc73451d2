// Makes the file agree with the collections that a program declares.
import type { Bounds } from "../base/limits.js";
import { versionNumbered } from "../core/internal.js";
import type { Version } from "../index.js";
import { clearReads, lookUp, type Registered, readsOf, register, tooNew } from "./catalog.js";
import type { Connection } from "./connection.js";
import { type Definition, demandSynchronous } from "./definition.js";
import { aheadOf, describeKeys, isSameLayout, keepsEntries, type Layout } from "./layout.js";
import { describeNested } from "./nested.js";
import { Records } from "./records.js";
import { copyFrom } from "./rewrite.js";
import { Table } from "./table.js";
import type { MigrateOptions } from "./types.js";

/** A collection as the program declares it, with what follows from that. */
export interface Declared {
  name: string;
  definition: Definition;
  layout: Layout;
  nestedHeads: Set<Version>;
  bounds: Bounds;
}

export function declare(name: string, definition: Definition, bounds: Bounds): Declared {
  const { head, keys } = definition;
  const nestedHeads = new Set<Version>();
  const nested = describeNested(head.schema, (inner) => nestedHeads.add(inner));
  nestedHeads.forEach(demandSynchronous);
  return { name, definition, nestedHeads, bounds, layout: { version: head.version, keys: describeKeys(keys), nested } };
}

/** The collection, if the file has it just as it is declared. */
export function openUnchanged(connection: Connection, declared: Declared): Records | undefined {
  const stored = find(connection, declared);
  if (!stored || !isSameLayout(stored.layout, declared.layout)) return undefined;
  const records = recordsOf(connection, declared, stored.stamp);
  return records.table.hasIndexes() ? records : undefined;
}

/** Gives the collection its new layout, and makes its entries again unless they still hold. */
export function openChanged(connection: Connection, declared: Declared, options: MigrateOptions): Records {
  const { name, definition, layout } = declared;
  const stored = find(connection, declared);
  const records = recordsOf(connection, declared, register(connection, name, layout));
  const { table } = records;
  if (!stored) {
    table.create();
    return records;
  }
  if (table.hasIndexes() && keepsEntries(stored.layout, readsOf(connection, name), definition.head, layout.keys))
    return records;
  const old = new Table(connection, name, stored.layout, table.stamp).setAside();
  table.create();
  clearReads(connection, name);
  copyFrom(old, records, options);
  old.drop();
  return records;
}

function recordsOf(connection: Connection, declared: Declared, stamp: number): Records {
  const { name, definition, layout, bounds, nestedHeads } = declared;
  return new Records(definition, new Table(connection, name, layout, stamp), bounds, nestedHeads);
}

/** What the file has under a name, unless a newer release made it. */
function find(connection: Connection, { name, definition: { head } }: Declared): Registered | undefined {
  const stored = lookUp(connection, name);
  if (!stored) return undefined;
  const { version, nested } = stored.layout;
  if (version > head.version) throw tooNew(connection, name, "The collection", version, head.version);
  const noted = versionNumbered(head, version);
  const ahead = noted && aheadOf(noted.schema, nested);
  if (ahead) throw tooNew(connection, name, "A chain nested in", ...ahead);
  return stored;
}
