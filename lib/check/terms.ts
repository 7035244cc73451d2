// The terms in which the proof speaks of schemas.
// A term is a schema. Its atoms are the alternatives that it accepts, each of one kind of value: `v.optional(v.string())`
// has the atoms "string" and "undefined". The atom of a table or a list has terms for its parts.

import { entryOf } from "../base/values/maps.js";
import { type Action, ANYTHING, type Schema } from "../core/internal.js";

/** The kinds of value. No value is of two. */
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
  /** Names the term in the keys of a cache. */
  id: number;
  schema: Schema;
  strict: boolean;
  /** Set by the first call of `atomsOf`. */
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
  /** The keys that a table names. */
  fields?: Map<string, Field>;
  /** What a record's keys must be. */
  key?: Term | undefined;
  /** The first items of a list, as in a tuple. */
  items?: Term[];
  /** Every other key's or item's value. Without it there are none. */
  rest?: Term | undefined;
  /** valibot reads the table unaided. */
  isLax?: boolean | undefined;
  /** The rest is dropped, so checks do not see it. */
  dropsRest?: boolean;
  /** The validations of a pipe that see the input itself. */
  checks: Action[];
  /** What was left out of account, in words for the report. With any, the atom may admit more than the schema. */
  doubts: string[];
  /** The output may differ from the input, so later checks say nothing about the input. */
  changed?: boolean | undefined;
  /** What stands in for this `undefined` or `null`: a stored form, or a function that makes one. */
  default?: unknown;
  /** Every value of its kind, passed on untouched. */
  total?: boolean;
}

// Doubts that may hide keys which the schema declares.
export const UNSEEN = "v.lazy that looks at its input";
export const LATER_IN_PIPE = "later in a pipe";

let termCount = 0;
const strictTerms = new WeakMap<Schema, Term>();
const laxTerms = new WeakMap<Schema, Term>();

export function termOf(schema: Schema, strict: boolean): Term {
  return entryOf(strict ? strictTerms : laxTerms, schema, () => ({ id: termCount++, schema, strict }));
}

export function derivedTerm(derive: () => Atom[]): Term {
  return { id: termCount++, schema: ANYTHING, strict: true, derive };
}

/** What a table says of a key, whether or not it names it. */
export function fieldOf(atom: Atom, key: string): Field {
  // As written, valibot passes over these keys without checking them.
  const isSkipped = atom.isLax && (atom.rest ? ["__proto__", "prototype", "constructor"].includes(key) : key in {});
  return atom.fields?.get(key) ?? { term: isSkipped ? termOf(ANYTHING, false) : atom.rest, required: false };
}
