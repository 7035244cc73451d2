// What `evolve` does to a version's keys, as plain data. All changes of one step name the old keys, and happen at once.
import type { Schema } from "../schema/shape.js";

/** In the way to a table: every item of a list, or every value of a record. */
export type Each = null;

interface InTable {
  /** The way to the table that changes, by the old version's keys. It is empty for the document itself. */
  readonly table: readonly (string | Each)[];
}

export type Change = Move | Removal | Addition | Conversion;

/** `from` is a path of old keys from that table, and `to` one of new keys. A rename has one key in each. */
export interface Move extends InTable {
  readonly kind: "move";
  readonly from: readonly string[];
  readonly to: readonly string[];
}

export function isRename({ from, to }: Move): boolean {
  return from.length === 1 && to.length === 1;
}

export interface Removal extends InTable {
  readonly kind: "remove";
  readonly key: string;
}

interface NewField extends InTable {
  readonly key: string;
  readonly schema: Schema;
  /** The author vouches that `value` gives the same result for the same document every time. */
  readonly stable: boolean;
}

export interface Addition extends NewField {
  readonly kind: "add";
  /** A stored form, or a function that makes one from both forms of the old table. */
  readonly value: unknown;
}

export interface Conversion extends NewField {
  readonly kind: "convert";
  readonly value: (stored: unknown) => unknown;
  readonly back: ((stored: unknown) => unknown) | undefined;
}
