// Makes the file agree with the collections that a program declares. From the least work to the most, a collection
// is opened as it is, is given its new layout, has some records settled, or has its table made anew.
import { demand, type MigrateError } from "../base/error.js";
import type { Bounds } from "../base/limits.js";
import { quote } from "../base/text.js";
import { isSame } from "../base/values/differences.js";
import { versionNumbered } from "../core/internal.js";
import type { Version } from "../index.js";
import { type Catalog, type Notes, type Registered, tooNew } from "./catalog.js";
import { isDerived } from "./defaults.js";
import { type Definition, demandSynchronous, isDefinition } from "./definition.js";
import { fingerprintsOf, isEdited } from "./fingerprints.js";
import { hasStaleEntries } from "./integrity.js";
import { aheadOf, describeKeys, isSameLayout, keepsEntries, type Layout, namedFields } from "./layout.js";
import { describeNested } from "./nested.js";
import { Records } from "./records.js";
import { needsSettling, rebuild, type Settling, settle, warnUnsettled } from "./rewrite.js";
import { hazardsOf, isSteadySince } from "./steadiness.js";
import { create } from "./structure.js";
import { Table } from "./table.js";
import type { MigrateOptions } from "./types.js";

/** A collection as the program declares it, with what follows from that. */
export interface Declared {
  name: string;
  definition: Definition;
  layout: Layout;
  notes: Notes;
  nestedHeads: Set<Version>;
  bounds: Bounds;
}

export function declareAll(collections: object, bounds: Bounds): Declared[] {
  return Object.entries(collections).map(([name, definition]) => {
    demand(isDefinition(definition), `${quote(name)} must be the result of collection(head, { key }).`);
    const { head, keys } = definition;
    const nestedHeads = new Set<Version>();
    const nested = describeNested(head.schema, (inner) => nestedHeads.add(inner));
    nestedHeads.forEach(demandSynchronous);
    const layout = { version: head.version, keys: describeKeys(keys), nested };
    const notes = { schemas: fingerprintsOf(head, layout.keys), settled: hazardsOf(head) };
    return { name, definition, layout, notes, nestedHeads, bounds };
  });
}

/** The collection, if the file has it just as it is declared. */
export function openUnchanged(catalog: Catalog, declared: Declared): Records | undefined {
  const stored = find(catalog, declared);
  if (!stored || !isSameLayout(stored.layout, declared.layout) || !isSame(stored.notes, declared.notes))
    return undefined;
  const records = recordsOf(catalog, declared, stored.stamp);
  return records.table.hasIndexes() && !settlingFor(records, declared, stored) ? records : undefined;
}

/** Does whatever the collection needs. Call it in a transaction. */
export function openWriting(catalog: Catalog, declared: Declared, options: MigrateOptions): Records {
  const unchanged = openUnchanged(catalog, declared);
  if (unchanged) return unchanged;
  const stored = find(catalog, declared);
  if (stored && holdsEntries(catalog, declared, stored)) return openKeepingEntries(catalog, declared, stored, options);
  const records = recordsOf(catalog, declared, catalog.register(declared.name, declared));
  if (stored) rebuild(records, stored.layout, options);
  else create(catalog.connection, records.table.structure);
  return records;
}

/** Settles the records that need it, and notes the new layout. */
function openKeepingEntries(
  catalog: Catalog,
  declared: Declared,
  stored: Registered,
  options: MigrateOptions,
): Records {
  const { name, layout, notes } = declared;
  const records = recordsOf(catalog, declared, stored.stamp);
  const settling = settlingFor(records, declared, stored);
  const isSettled = !settling || settle(records, settling, options);
  const before = stored.notes?.settled ?? [];
  const settled = notes.settled.filter((hazard) => isSettled || before.includes(hazard));
  // Other connections may go on unless they would write records that are wrong for this one.
  const keptStamp = isSameLayout(stored.layout, layout) && isSame(before, settled) ? stored.stamp : undefined;
  return recordsOf(catalog, declared, catalog.register(name, { layout, notes: { ...notes, settled } }, keptStamp));
}

/** Opens the collection without a write, or refuses. One that the file lacks is empty. */
export function openReading(catalog: Catalog, declared: Declared): Records {
  const { connection } = catalog;
  const stored = find(catalog, declared);
  const records = recordsOf(catalog, declared, stored?.stamp);
  if (!stored) {
    create(connection, records.table.structure, "main");
    return records;
  }
  if (holdsEntries(catalog, declared, stored)) {
    const settling = settlingFor(records, declared, stored);
    if (!settling || !needsSettling(records, settling)) return records;
  }
  throw connection.readOnly(`Opening would have to rewrite the collection ${quote(declared.name)}`);
}

/**
 * Release 0.2.0 opens an unchanged collection without a write. So where the write that adds our notes is refused, as
 * the file is write-protected or locked, such a collection opens without them. A later opening adds them.
 */
export function openUnnoted(catalog: Catalog, declared: Declared, refusal: MigrateError): Records | undefined {
  const stored = find(catalog, declared);
  if (!stored || stored.notes || !isSameLayout(stored.layout, declared.layout)) return undefined;
  if (!holdsEntries(catalog, declared, stored)) return undefined;
  const records = recordsOf(catalog, declared, stored.stamp);
  const settling = settlingFor(records, declared, stored);
  if (!settling || !needsSettling(records, settling)) return records;
  // A lock goes away, so the caller can try again. Write protection stays.
  if (refusal.code === "conflict") return undefined;
  warnUnsettled(records, refusal);
  return records;
}

/** Whether the file's entries are those that the declared collection gives. */
function holdsEntries(catalog: Catalog, declared: Declared, stored: Registered): boolean {
  const { name, definition, layout } = declared;
  const records = recordsOf(catalog, declared, stored.stamp);
  const reads = catalog.readsOf(name);
  if (!records.table.hasIndexes() || !keepsEntries(stored.layout, reads, definition.head, layout.keys)) return false;
  const noted = versionNumbered(definition.head, stored.layout.version) as Version;
  const fields = [...namedFields(stored.layout), ...reads];
  // Nothing tells which schemas release 0.2.0 had, so where a schema makes a key, the records must show it.
  if (!stored.notes) return !(fields.some((field) => isDerived(noted, field)) && hasStaleEntries(records));
  const { schemas } = stored.notes;
  const now = fingerprintsOf(noted, stored.layout.keys);
  return !fields.some((field) => isEdited(field, schemas, now));
}

/** Which records need a look, if any do. The versions that they really have decide, whatever the layout says. */
function settlingFor({ table, head }: Records, declared: Declared, stored: Registered): Settling | undefined {
  // A longer chain locks the previous release out, so that release must not be needed to read any record.
  const hasGrown = !isSameLayout(stored.layout, declared.layout);
  const isLenient = !hasGrown;
  if (declared.notes.settled.some((hazard) => !stored.notes?.settled.includes(hazard)))
    return { isWanted: () => true, isLenient };
  const older = table.olderVersions();
  const retired = hasGrown ? older.filter((version) => !versionNumbered(head, version)) : [];
  const unsteady = older.filter((version) => versionNumbered(head, version) && !isSteadySince(head, version));
  const wanted = retired.length ? retired : unsteady;
  return wanted.length ? { isWanted: (version) => wanted.includes(version), isLenient } : undefined;
}

function recordsOf(catalog: Catalog, declared: Declared, stamp: number | undefined): Records {
  const { name, definition, layout, bounds, nestedHeads } = declared;
  return new Records(definition, new Table(catalog, name, layout, stamp), bounds, nestedHeads);
}

/** What the file has under a name, unless a newer release made it. */
function find(catalog: Catalog, { name, definition: { head } }: Declared): Registered | undefined {
  const stored = catalog.lookUp(name);
  if (!stored) return undefined;
  const { version, nested } = stored.layout;
  if (version > head.version) throw tooNew(catalog.connection, name, "The collection", version, head.version);
  const noted = versionNumbered(head, version);
  const ahead = noted && aheadOf(noted.schema, nested);
  if (ahead) throw tooNew(catalog.connection, name, "A chain nested in", ...ahead);
  return stored;
}
