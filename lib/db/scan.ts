// Reads a span a page at a time. Between pages nothing is held in SQLite, so a scan may be left unfinished.
import { decodeKey, type Encoded, fromHex } from "./keys.js";
import { holds, type Span } from "./range.js";
import type { Records } from "./records.js";
import type { Entries } from "./table.js";

/** A link in the list of this connection's writes. Only scans hold the earlier ones, so they go when the scans do. */
export interface Write {
  before?: Entries | undefined;
  after?: Entries | undefined;
  isUndone?: boolean;
  next?: Write;
}

export interface WriteLog {
  last: Write;
  /** Scans that have begun and not ended. Without one, nothing need be logged. */
  scans: number;
}

const FIRST_PAGE = 32;

export function* scan(records: Records, log: WriteLog, place: number, span: Span): Generator<unknown, undefined> {
  const { table } = records;
  const { connection } = table;
  const ahead = { ...span };
  // Records that were put ahead after the scan began. To visit them could repeat one, or go on for ever.
  const latecomers = new Map<Encoded, Write>();
  const isLatecomer = (entry: Encoded): boolean => latecomers.has(entry) && !latecomers.get(entry)?.isUndone;
  let known = log.last;
  log.scans++;
  try {
    for (let size = FIRST_PAGE; ahead.limit > 0; ) {
      const page = table.page(place, ahead, Math.min(size, ahead.limit));
      const { versions, bodies } = page;
      const { epoch } = connection;
      const entryAt = (row: number): Encoded => fromHex(page.label(row));
      let row = 0;
      for (; row < bodies.length && !known.next && epoch === connection.epoch; row++) {
        if (latecomers.size && isLatecomer(entryAt(row))) continue;
        let value: unknown;
        try {
          value = records.load({ version: versions[row] as number, body: bodies[row] as Buffer }).newest.value;
        } catch (caught) {
          throw records.named(caught, decodeKey(table.find(place, entryAt(row))?.entries[0] ?? entryAt(row)));
        }
        ahead.limit--;
        yield value;
      }
      const isOutdated = !!known.next || epoch !== connection.epoch;
      if (page.isLast && !isOutdated) return;
      size = isOutdated ? Math.max(row, 1) : page.nextSize;
      if (row) {
        const entry = entryAt(row - 1);
        if (!holds(ahead, entry)) throw table.outOfOrder();
        if (ahead.reverse) ahead.high = entry;
        else ahead.low = `${entry}\0`;
      }
      for (; known.next; known = known.next) {
        const write = known.next;
        const [before, after] = [write.before?.[place], write.after?.[place]];
        if (write.isUndone || before === after || !holds(ahead, after)) continue;
        if (holds(ahead, before) && !isLatecomer(before)) latecomers.delete(after);
        else latecomers.set(after, write);
      }
    }
  } finally {
    log.scans--;
  }
}
