// The members of an open collection.
import { demand, MigrateError } from "../base/error.js";
import { quote } from "../base/text.js";
import { accept, type Loaded, storedOf } from "../core/internal.js";
import { changedReading } from "../edit/change.js";
import { quoteKey } from "./keys.js";
import { type OpenIndex, openIndex } from "./lookup.js";
import { Observers } from "./observers.js";
import { demandKey } from "./range.js";
import type { NewRow, Records } from "./records.js";
import { checkMigrateOptions, migrateInPlace } from "./rewrite.js";
import { PRIMARY } from "./row.js";
import type { Collection, Key, MigrateOptions } from "./types.js";

export type OpenCollection = Collection<unknown, unknown, Key, Record<string, OpenIndex>>;

export function openCollection(records: Records): OpenCollection {
  const { head, table, keys } = records;
  const { connection, name } = table;
  const options = { limits: records.bounds };
  const observers = new Observers(records);
  const indexes = new Map<string | undefined, OpenIndex>(
    keys.map((key, place) => [key.name, openIndex(records, observers, key, place)]),
  );

  const put = (stored: unknown, mayReplace: boolean): unknown => {
    const reading = accept(head, stored, options);
    return connection.write(() => {
      table.demandCurrent();
      const row = records.rowOf(reading);
      const [key] = row.entries;
      const before = mayReplace && observers.exist ? table.find(PRIMARY, key) : undefined;
      const isStored = mayReplace ? table.upsert(row) : table.insert(row);
      if (!isStored) throw records.collision(row, mayReplace ? table.find(PRIMARY, key)?.id : undefined).error;
      observers.wrote(before, row);
      // A transaction takes no promise, and the value itself may have a `then`.
      return row;
    }).value;
  };

  const update = (key: Key, change: (stored: unknown) => unknown): NewRow => {
    const encoded = demandKey(key);
    const found = table.find(PRIMARY, encoded);
    if (!found) throw notFound(key);
    let loaded: Loaded;
    try {
      loaded = records.load(found);
    } catch (caught) {
      throw records.named(caught, key);
    }
    const stored = storedOf(loaded.newest);
    const { writes } = observers;
    const reading = changedReading(head, stored, change(stored), options);
    // `change` may have written to the collection itself.
    const before = writes === observers.writes ? found : table.find(PRIMARY, encoded);
    if (!before) throw notFound(key);
    const row = records.rowOf(reading);
    if (!table.replace(row, before)) throw records.collision(row, before.id).error;
    observers.wrote(before, row);
    return row;
  };

  const notFound = (key: Key): Error => {
    const message = `The collection ${quote(name)} has no record ${quoteKey(key)}.`;
    return Object.assign(new MigrateError(message, { code: "not-found", path: connection.path }), {
      collection: name,
      key,
    });
  };

  return {
    ...(indexes.get(undefined) as OpenIndex),
    insert: (stored) => put(stored, false),
    upsert: (stored) => put(stored, true),
    update(key, change) {
      demand(typeof change === "function", "update takes a key, and then a function that changes the record.");
      return connection.transaction(() => update(key, change)).value;
    },
    remove(key) {
      const encoded = demandKey(key);
      return connection.write(() => {
        table.demandCurrent();
        const before = observers.exist ? table.find(PRIMARY, encoded) : undefined;
        const wasThere = table.remove(encoded);
        if (wasThere) observers.wrote(before, undefined);
        return wasThere;
      });
    },
    index(wanted) {
      const index = indexes.get(String(wanted));
      if (!index) throw new TypeError(`The collection ${quote(name)} has no index ${quote(wanted)}.`);
      return index;
    },
    versions: () => table.versions(),
    migrate(migrateOptions: MigrateOptions = {}) {
      checkMigrateOptions(migrateOptions);
      return connection.transaction(() => migrateInPlace(records, migrateOptions));
    },
  };
}
