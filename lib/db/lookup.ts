// Reads records by one key: the members that a collection and its indexes share.
import { demand, MigrateError } from "../base/error.js";
import { oneLine, quote } from "../base/text.js";
import { isObject } from "../base/values/table.js";
import type { KeyDefinition } from "./definition.js";
import { entriesOf, keyEncodedAs } from "./entries.js";
import { type Encoded, quoteKey } from "./keys.js";
import type { Observers } from "./observers.js";
import { demandKey, holds, type Span, spanOf } from "./range.js";
import type { Records } from "./records.js";
import { entriesAt, PRIMARY } from "./row.js";
import { scan } from "./scan.js";
import type { Key, Range, UniqueIndex } from "./types.js";

export type OpenIndex = UniqueIndex<unknown, Key>;

export function openIndex(records: Records, observers: Observers, definition: KeyDefinition, place: number): OpenIndex {
  const { table } = records;
  // Where a scan gave each value, for `after`. The value itself may not tell: with `each` a record stands in several
  // places, and a program that works through pages may have edited it since.
  const foundAt = new WeakMap<object, Encoded>();
  const remember = (value: unknown, entry: Encoded): void => {
    if (isObject(value)) foundAt.set(value, entry);
  };

  const entryOf = (record: unknown, span: Span): Encoded => {
    const remembered = isObject(record) ? foundAt.get(record) : undefined;
    if (remembered !== undefined && holds(span, remembered)) return remembered;
    const all = entriesOfAfter(records, definition, record);
    const inRange = all.filter((entry) => holds(span, entry));
    const [entry, another] = inRange.length ? inRange : all;
    demand(entry !== undefined, `after takes a record that is in the index ${quote(definition.name)}.`);
    demand(
      another === undefined,
      `after: the record is in the index ${quote(definition.name)} more than once. Pass the very object that the scan gave, or ask for one key with eq.`,
    );
    return entry;
  };
  const spanFor = (range: Range<Key, unknown> = {}): Span => spanOf(range, entryOf);
  const scanOf = (range?: Range<Key, unknown>): Generator<unknown, undefined> => {
    const span = spanFor(range);
    const isPage = span.limit < Infinity;
    return scan(records, observers, place, span, isPage || definition.each ? remember : undefined);
  };

  return {
    get(key) {
      demand(definition.unique, "Only a unique index has get. Use getAll(key).");
      const entry = demandKey(key);
      const stored = table.get(place, entry);
      if (!stored) return undefined;
      try {
        const value = records.read(stored);
        if (keyEncodedAs(definition, value, entry) !== undefined) return value;
        throw table.connection.refusal("corrupt", `it was found under ${quoteKey(key)}, which is not its key.`);
      } catch (caught) {
        throw records.named(caught, place === PRIMARY ? key : records.primaryKeyAt(place, entry));
      }
    },
    getAll(key) {
      demandKey(key);
      return [...scanOf({ eq: key })];
    },
    scan: scanOf,
    count: (range) => table.count(place, spanFor(range)),
    watch: (range, listener) => observers.watch({ place, span: spanFor(range), listener }),
  };
}

/** The entries that a record has, or would have, in one index. */
function entriesOfAfter({ keys }: Records, definition: KeyDefinition, record: unknown): Encoded[] {
  try {
    return entriesAt(entriesOf([keys[PRIMARY] as KeyDefinition, definition], record), 1);
  } catch (cause) {
    if (!(cause instanceof MigrateError)) throw cause;
    throw new TypeError(`after takes a record, as a read gives it. ${oneLine(cause.message)}`, { cause });
  }
}
