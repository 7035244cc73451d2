// A program may write while it scans. A record that it puts ahead of the scan is a "latecomer", which the scan skips:
// to visit it could repeat a record that was moved from behind, or go on for ever.
import type { Encoded } from "./keys.js";
import { holds, type Span } from "./range.js";
import { type Entries, entriesAt } from "./row.js";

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

/** The latecomers of one scan, over the key at `place`. */
export class Latecomers {
  /** The write that put each entry there. */
  readonly #writes = new Map<Encoded, Write>();
  #lastKnown: Write;

  constructor(
    log: WriteLog,
    readonly place: number,
  ) {
    this.#lastKnown = log.last;
  }

  get exist(): boolean {
    return this.#writes.size > 0;
  }

  /** Whether something was written since `catchUp`. */
  get isBehind(): boolean {
    return this.#lastKnown.next !== undefined;
  }

  has(entry: Encoded): boolean {
    const write = this.#writes.get(entry);
    return write !== undefined && !write.isUndone;
  }

  /** Goes through the new writes. `ahead` is what the scan has yet to visit. */
  catchUp(ahead: Span): void {
    for (let write = this.#lastKnown.next; write; write = write.next) {
      this.#lastKnown = write;
      if (write.isUndone) continue;
      const before = new Set(entriesAt(write.before, this.place));
      const after = new Set(entriesAt(write.after, this.place));
      // The scan owed the record a visit for each of these. A new entry may take over one of those visits.
      let owed = [...before].filter((entry) => !after.has(entry) && holds(ahead, entry) && !this.has(entry)).length;
      for (const entry of after) {
        if (before.has(entry) || !holds(ahead, entry)) continue;
        if (owed > 0) this.#writes.delete(entry);
        else this.#writes.set(entry, write);
        owed--;
      }
    }
  }
}
