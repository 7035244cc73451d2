// What `evolve` does to a version's keys, as plain data. All changes of one step name the old keys, and happen at once.
import type { Schema } from "../schema/shape.js";

/** In the way to a table: every item of a list, or every value of a record. */
export type Each = null;

interface InTable {
  /** The way to the table that changes, by the old version's keys. It is empty for the document itself. */
  readonly table: readonly (string | Each)[];
}

/** `from` and `to` are paths from that table. A rename is a move between two paths of one key. */
export type Change = InTable &
  (
    | { readonly kind: "move"; readonly from: readonly string[]; readonly to: readonly string[] }
    | { readonly kind: "remove"; readonly key: string }
    | { readonly kind: "add"; readonly key: string; readonly schema: Schema; readonly value: unknown }
  );
