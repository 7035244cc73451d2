// The members of an open collection and of its indexes.

import { demand, MigrateError } from "../base/error.js";
import { quote } from "../base/text.js";
import { accept, type Loaded, storedOf } from "../core/internal.js";
import { changedReading } from "../edit/change.js";
import { TAKEN } from "./connection.js";
import type { KeyDefinition } from "./definition.js";
import { keyOf } from "./entries.js";
import { decodeKey, encodeKey, quoteKey } from "./keys.js";
import { Observers } from "./observers.js";
import { demandKey, spanOf } from "./range.js";
import type { NewRow, Records } from "./records.js";
import { checkMigrateOptions, migrateInPlace } from "./rewrite.js";
import { scan } from "./scan.js";
import type { Collection, Key, MigrateOptions, UniqueIndex } from "./types.js";

type OpenIndex = UniqueIndex<unknown, Key>;

export function openCollection(records: Records): Collection<unknown, unknown, Key, Record<string, OpenIndex>> {
  const { head, table, keys } = records;
  const { connection, name } = table;
  const options = { limits: records.bounds };
  const observers = new Observers(records);
  const indexes = keys.map((_, place) => openIndex(records, observers, place));

  const put = (stored: unknown, mayReplace: boolean): unknown => {
    const reading = accept(head, stored, options);
    return connection.write(() => {
      table.demandCurrent();
      const row = records.rowOf(reading);
      const [key] = row.entries;
      const before = mayReplace && observers.exist ? table.find(0, key) : undefined;
      if ((mayReplace ? table.upsert(row) : table.insert(row)) === TAKEN)
        throw records.collision(row, mayReplace ? table.find(0, key)?.id : undefined)[0];
      observers.wrote(before, row);
      return row;
    }).value;
  };

  const update = (key: Key, change: (stored: unknown) => unknown): NewRow => {
    const encoded = demandKey(key);
    const found = table.find(0, encoded);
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
    const before = writes === observers.writes ? found : table.find(0, encoded);
    if (!before) throw notFound(key);
    const row = records.rowOf(reading);
    if (table.replace(row, before) === TAKEN) throw records.collision(row, before.id)[0];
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
    ...(indexes[0] as OpenIndex),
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
        const before = observers.exist ? table.find(0, encoded) : undefined;
        const wasThere = table.remove(encoded);
        if (wasThere) observers.wrote(before, undefined);
        return wasThere;
      });
    },
    index(wanted) {
      const index = indexes[keys.findIndex((key, place) => place > 0 && key.name === String(wanted))];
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

function openIndex(records: Records, observers: Observers, place: number): OpenIndex {
  const { table } = records;
  const definition = records.keys[place] as KeyDefinition;
  return {
    get(key) {
      demand(definition.unique, "Only a unique index has get. Use scan({ eq: key }).");
      const entry = demandKey(key);
      const stored = table.get(place, entry);
      try {
        if (!stored) return undefined;
        const { value } = records.load(stored).newest;
        if (encodeKey(keyOf(definition, value)) === entry) return value;
        throw table.connection.refusal("corrupt", `it was found under ${quoteKey(key)}, which is not its key.`);
      } catch (caught) {
        throw records.named(caught, place ? decodeKey(table.find(place, entry)?.entries[0] ?? entry) : key);
      }
    },
    scan: (range) => scan(records, observers, place, spanOf(range)),
    count: (range) => table.count(place, spanOf(range)),
    watch: (range, listener) => observers.watch({ place, span: spanOf(range), listener }),
  };
}
