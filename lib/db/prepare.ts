// Makes the file agree with the collections that a program declares.
import type { Bounds } from "../limits.js";
import { versionNumbered } from "../load/chain.js";
import { isSame } from "../values/differences.js";
import type { Version } from "../version.js";
import { clearReads, lookUp, type Registered, readsOf, register, tooNew } from "./catalog.js";
import type { Connection } from "./connection.js";
import { type Definition, demandSynchronous } from "./definition.js";
import { aheadOf, areSameKeys, describeKeys, keepsEntries, type Layout } from "./layout.js";
import { describeNested } from "./nested.js";
import { Records } from "./records.js";
import { copyFrom } from "./rewrite.js";
import { Table } from "./table.js";
import type { MigrateOptions } from "./types.js";

export interface Declared {
  name: string;
  definition: Definition;
  layout: Layout;
  nestedHeads: Set<Version>;
}

export function declare(name: string, definition: Definition): Declared {
  const { head, keys } = definition;
  const nestedHeads = new Set<Version>();
  const nested = describeNested(head.schema, (inner) => nestedHeads.add(inner));
  nestedHeads.forEach(demandSynchronous);
  return { name, definition, nestedHeads, layout: { version: head.version, keys: describeKeys(keys), nested } };
}

export function prepare(connection: Connection, all: Declared[], bounds: Bounds, options: MigrateOptions): Records[] {
  const open = ({ name, definition, layout, nestedHeads }: Declared, stamp: number): Records =>
    new Records(definition, new Table(connection, name, layout, stamp), bounds, nestedHeads);

  const asItIs = (declared: Declared, stored: Registered | undefined): Records | undefined => {
    const records = stored && isSameLayout(stored.layout, declared.layout) ? open(declared, stored.stamp) : undefined;
    return records?.table.hasIndexes() ? records : undefined;
  };

  const broughtUpToDate = (declared: Declared, stored: Registered | undefined): Records => {
    const { name, definition, layout } = declared;
    const records = open(declared, register(connection, name, layout));
    const { table } = records;
    if (!stored) {
      table.create();
    } else if (
      !table.hasIndexes() ||
      !keepsEntries(stored.layout, readsOf(connection, name), definition.head, layout.keys)
    ) {
      const old = new Table(connection, name, stored.layout, stored.stamp).setAside(table.stamp);
      table.create();
      clearReads(connection, name);
      copyFrom(old, records, options);
      old.drop();
    }
    return records;
  };

  // Most openings change nothing, and need not wait for a writer.
  const ready = connection.read(() => all.map((declared) => asItIs(declared, find(connection, declared))));
  if (ready.every((records) => records !== undefined)) return ready;
  return connection.transaction(() =>
    all.map((declared) => {
      const stored = find(connection, declared);
      return asItIs(declared, stored) ?? broughtUpToDate(declared, stored);
    }),
  );
}

/** What the file has under a name, unless a newer release made it. */
function find(connection: Connection, { name, definition: { head } }: Declared): Registered | undefined {
  const stored = lookUp(connection, name);
  if (!stored) return undefined;
  const { version, nested } = stored.layout;
  if (version > head.version) throw tooNew(connection, name, "The collection", version, head.version);
  const then = versionNumbered(head, version);
  const ahead = then && aheadOf(then.schema, nested);
  if (ahead) throw tooNew(connection, name, "A chain nested in", ...ahead);
  return stored;
}

function isSameLayout(before: Layout, after: Layout): boolean {
  return (
    before.version === after.version && areSameKeys(before.keys, after.keys) && isSame(before.nested, after.nested)
  );
}
