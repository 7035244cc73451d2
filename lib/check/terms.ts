// The terms in which the proof speaks of schemas.

import { entryOf } from "../base/values/maps.js";
import { type Action, ANYTHING, type Schema } from "../core/internal.js";

export const KINDS = [
  "string",
  "number",
  "boolean",
  "table",
  "list",
  "date",
  "bigint",
  "null",
  "undefined",
  "other",
] as const;

export type Kind = (typeof KINDS)[number];

/** A schema as one version reads it. */
export interface Term {
  id: number;
  schema: Schema;
  strict: boolean;
  atoms?: Atom[];
  /** Gives the atoms of a term that no schema describes. */
  derive?: () => Atom[];
}

export interface Field {
  /** Absent if the key may not be there. */
  term: Term | undefined;
  required: boolean;
}

export interface Atom {
  kind: Kind;
  /** The only values, if they are few. */
  values?: unknown[] | undefined;
  fields?: Map<string, Field>;
  key?: Term | undefined;
  items?: Term[];
  /** Every other key's or item's value. Without it there are none. */
  rest?: Term | undefined;
  /** valibot reads the table unaided. */
  isLax?: boolean | undefined;
  /** The rest is dropped, so checks do not see it. */
  dropsRest?: boolean;
  checks: Action[];
  /** What was left out of account. */
  doubts: string[];
  /** The output may differ from the input, so later checks say nothing about the input. */
  changed?: boolean | undefined;
  /** Every value of its kind, passed on untouched. */
  total?: boolean;
}

export const UNSEEN = "v.lazy that looks at its input";

let termCount = 0;
const terms = [new WeakMap<Schema, Term>(), new WeakMap<Schema, Term>()] as const;

export function termOf(schema: Schema, strict: boolean): Term {
  return entryOf(terms[strict ? 1 : 0], schema, () => ({ id: termCount++, schema, strict }));
}

export function derivedTerm(derive: () => Atom[]): Term {
  return { id: termCount++, schema: ANYTHING, strict: true, derive };
}

export function fieldOf(atom: Atom, key: string): Field {
  // As written, valibot passes over these keys without checking them.
  const isSkipped = atom.isLax && (atom.rest ? ["__proto__", "prototype", "constructor"].includes(key) : key in {});
  return atom.fields?.get(key) ?? { term: isSkipped ? termOf(ANYTHING, false) : atom.rest, required: false };
}
