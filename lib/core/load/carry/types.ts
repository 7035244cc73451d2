// The terms of carry-over. A part's *past* is its old value with its old stored form. An *offer* proposes that stored
// form in place of what the step returned.
import type { Path } from "../../../base/error.js";
import type { Version } from "../../chain/types.js";
import type { Schema } from "../../schema/shape.js";

/** One part of the old data. */
export interface Past {
  value: unknown;
  stored: unknown;
  /** The schemas that may have read it. */
  fields: Schema[];
  /** It owes its value to a transform of a list around it, such as `v.mapItems`. */
  isMapped?: boolean | undefined;
}

/** What a step was given. */
export interface History {
  version: Version;
  whole: Past;
  /** A table or a list is known again wherever a step moves it, so filtering a list loses nothing. */
  recall(returned: unknown, atPlace: Past): Past;
  /** The value of each schema that accepts the input. Each reads a copy, as a transform may change it. */
  valuesOf(schemas: Schema[], input: unknown, version?: Version): unknown[];
}

/** A part of what the step returned, and what stood there before. */
export interface Place {
  path: Path;
  returned: unknown;
  past: Past;
  /** The new schemas that may read it. */
  fields: Schema[];
  /** The tables and lists that hold it. What a step returns may be circular. */
  around: unknown[];
  /** Those of them that the new schema transforms. */
  reshaped: unknown[];
  /** It is all of a nested value, which is being settled by its own chain's schema. */
  isChainItself?: boolean;
}

/** What the search for offers needs. */
export interface Search {
  history: History;
  /** The stored form, at the inner version `as`, of what a step returned for a nested value. */
  settle(returned: unknown, as: Version, past: Past): Settled;
}

export interface Settled {
  stored: unknown;
  /** The places in it that were carried over. All else is as the step returned it. */
  carried: Path[];
}

/**
 * What the new schemas of one field say to an offer, whatever stands around it.
 * `refused`: none takes it. `unproven`: one takes it, but may make another value. `fits`: all that take it give the
 * value that the step returned. `converts`: a nested chain knows it, and takes it to the version that it needs.
 */
export type Verdict = "refused" | "unproven" | "fits" | "converts";

/** A proposal to put an old stored form, `value`, in the place of what the step returned. */
export interface Offer extends Place {
  value: unknown;
  /** What to propose if this one fails: the old default, or the stored forms of the parts. */
  others: () => Offer[];
  /** It is the stored form of a nested chain. */
  isNested?: boolean;
  /** In that case, the places inside it that were carried over. */
  carried?: Path[];
  /** What the schemas of the field say to it, once they were asked. */
  verdict?: Verdict | undefined;
}
