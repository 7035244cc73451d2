// Tells listeners and unfinished scans of this connection's writes.
import { demand } from "../base/error.js";
import { describeThrown, quote } from "../base/text.js";
import { successOf } from "../core/internal.js";
import type { Write, WriteLog } from "./latecomers.js";
import { holds, type Span } from "./range.js";
import type { Records } from "./records.js";
import { entriesAt, type Row } from "./row.js";
import type { Change } from "./types.js";

interface Watcher {
  place: number;
  span: Span;
  listener: (change: Change<unknown>) => void;
}

function typeOfChange(before: Row | undefined, after: Row | undefined): Change<unknown>["type"] {
  if (!before) return "insert";
  return after ? "update" : "remove";
}

export class Observers implements WriteLog {
  last: Write = {};
  scans = 0;
  writes = 0;
  readonly #watchers = new Set<Watcher>();

  constructor(readonly records: Records) {}

  /** Whether anyone needs to know what a write replaces. */
  get exist(): boolean {
    return this.scans > 0 || this.#watchers.size > 0;
  }

  watch(watcher: Watcher): () => void {
    this.records.table.connection.demandUsable();
    demand(typeof watcher.listener === "function", "watch takes a range, such as {}, and then a function.");
    this.#watchers.add(watcher);
    return () => {
      this.#watchers.delete(watcher);
    };
  }

  wrote(before: Row | undefined, after: Row | undefined): void {
    const { connection } = this.records.table;
    this.writes++;
    if (this.scans) {
      const write: Write = { before: before?.entries, after: after?.entries };
      this.last.next = write;
      this.last = write;
      connection.defer({
        undone() {
          write.isUndone = true;
        },
      });
    }
    for (const watcher of this.#watchers) {
      const { place, span } = watcher;
      const isInRange = (row: Row | undefined): boolean =>
        entriesAt(row?.entries, place).some((entry) => holds(span, entry));
      if (isInRange(before) || isInRange(after))
        connection.defer({ committed: () => this.#tell(watcher, before, after) });
    }
  }

  #tell(watcher: Watcher, before: Row | undefined, after: Row | undefined): void {
    if (!this.#watchers.has(watcher)) return;
    const { listener } = watcher;
    const type = typeOfChange(before, after);
    try {
      listener({ type, before: this.#valueOf(before), after: this.#valueOf(after) } as Change<unknown>);
    } catch (cause) {
      // The write is committed, so to throw would tell its caller a lie.
      const message = `A listener on ${quote(this.records.table.name)} threw: ${describeThrown(cause)}`;
      process.emitWarning(Object.assign(new Error(message, { cause }), { name: "ListenerWarning" }));
    }
  }

  /** Each listener gets values of its own. */
  #valueOf(row: Row | undefined): unknown {
    const loaded = row && this.records.tryLoad(row);
    return loaded && successOf(loaded).value;
  }
}
