// Reads a span a page at a time. Between pages nothing is held in SQLite, so a scan may be left unfinished.
import { type Encoded, fromHex } from "./keys.js";
import { Latecomers, type WriteLog } from "./latecomers.js";
import type { Page } from "./page.js";
import { advance, holds, type Span } from "./range.js";
import type { Records } from "./records.js";

const FIRST_PAGE = 32;

/** `onValue` is told the entry at which each value was found. */
export function* scan(
  records: Records,
  log: WriteLog,
  place: number,
  span: Span,
  onValue?: (value: unknown, entry: Encoded) => void,
): Generator<unknown, undefined> {
  const { table } = records;
  const { connection } = table;
  const ahead = { ...span };
  const latecomers = new Latecomers(log, place);
  let size = FIRST_PAGE;
  log.scans++;
  try {
    while (ahead.limit > 0) {
      const page = table.page(place, ahead, Math.min(size, ahead.limit));
      const { epoch } = connection;
      // The caller runs at each `yield`. If it writes or rolls back, the rest of the page may no longer be true.
      const isOutdated = (): boolean => latecomers.isBehind || epoch !== connection.epoch;
      let row = 0;
      for (; row < page.bodies.length && !isOutdated(); row++) {
        if (latecomers.exist && latecomers.has(entryAt(page, row))) continue;
        ahead.limit--;
        const value = valueAt(records, place, page, row);
        onValue?.(value, entryAt(page, row));
        yield value;
      }
      if (page.isLast && !isOutdated()) return;
      size = isOutdated() ? Math.max(row, 1) : page.nextSize;
      if (row) {
        const entry = entryAt(page, row - 1);
        if (!holds(ahead, entry)) throw table.outOfOrder();
        advance(ahead, entry);
      }
      latecomers.catchUp(ahead);
    }
  } finally {
    log.scans--;
  }
}

function entryAt(page: Page, row: number): Encoded {
  return fromHex(page.label(row));
}

function valueAt(records: Records, place: number, page: Page, row: number): unknown {
  try {
    return records.read({ version: page.versions[row] as number, body: page.bodies[row] as Buffer });
  } catch (caught) {
    throw records.named(caught, records.primaryKeyAt(place, entryAt(page, row)));
  }
}
