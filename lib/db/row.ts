// A record as a table holds it.
import type { Encoded } from "./keys.js";

/** A key's "place" is its position among the collection's keys, where the primary key is the first. */
export const PRIMARY = 0;

/**
 * A record's entry for each key, the primary one first, or its sorted entries for an index with `each`. Where keys may
 * repeat, the primary key follows in the entry, so that every entry is unique and has one place in the order.
 */
export type Entries = [Encoded, ...(Encoded | Encoded[] | undefined)[]];

export interface Stored {
  version: number;
  body: string | Uint8Array;
}

export interface Row extends Stored {
  entries: Entries;
}

export interface NumberedRow extends Row {
  id: number;
}

/** All that a record has in one index. */
export function entriesAt(entries: Entries | undefined, place: number): Encoded[] {
  const found = entries?.[place] ?? [];
  return Array.isArray(found) ? found : [found];
}
