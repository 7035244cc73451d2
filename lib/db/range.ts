// Turns a range of keys into a span of encoded entries.
import { demand } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { type Encoded, encodeKey, encodePrefix, quoteKey } from "./keys.js";
import type { Key, Range } from "./types.js";

/** From `low` up to, but without, `high`. */
export interface Span {
  low: Encoded;
  high: Encoded;
  reverse: boolean;
  limit: number;
}

export const KEY_KINDS = "a string, a number, a bigint, a date, bytes, or an array of those";

export function demandKey(key: unknown): Encoded {
  const encoded = encodeKey(key);
  if (encoded === undefined) throw new TypeError(`A key is ${KEY_KINDS}, not ${quoteKey(key)}.`);
  return encoded;
}

/** `entryOf` gives the entry at which the record `after` stands, given the span of the other conditions. */
export function spanOf(range: Range<Key, unknown>, entryOf: (record: unknown, span: Span) => Encoded): Span {
  checkOptionNames(range, ["eq", "gt", "gte", "lt", "lte", "prefix", "after", "reverse", "limit"]);
  const { eq, gt, gte, lt, lte, prefix, after, reverse = false, limit = Infinity } = range;
  demand(limit === Infinity || (Number.isInteger(limit) && limit >= 0), "limit must be a whole number from 0 up.");
  demand(typeof reverse === "boolean", "reverse must be true or false.");
  const span = { low: "", high: "\xff", reverse, limit };
  const startAt = (low: Encoded): void => {
    if (low > span.low) span.low = low;
  };
  const stopAt = (high: Encoded): void => {
    if (high < span.high) span.high = high;
  };
  if (eq !== undefined) {
    startAt(demandKey(eq));
    stopAt(past(demandKey(eq)));
  }
  if (gt !== undefined) startAt(past(demandKey(gt)));
  if (gte !== undefined) startAt(demandKey(gte));
  if (lt !== undefined) stopAt(demandKey(lt));
  if (lte !== undefined) stopAt(past(demandKey(lte)));
  if (prefix !== undefined) {
    const start = encodePrefix(prefix);
    demand(start, `A prefix is a string, bytes, or an array of keys, not ${quoteKey(prefix)}.`);
    startAt(start);
    stopAt(past(start));
  }
  if (after !== undefined) advance(span, entryOf(after, span));
  return span;
}

/** Leaves of a span what comes after an entry, in the span's direction. */
export function advance(span: Span, entry: Encoded): void {
  if (span.reverse && entry < span.high) span.high = entry;
  if (!span.reverse && entry >= span.low) span.low = `${entry}\0`;
}

export function holds({ low, high }: Span, entry: Encoded): boolean {
  return entry >= low && entry < high;
}

/** The least bytes that sort after all that begin with `start`. */
function past(start: Encoded): Encoded {
  let last = start.length - 1;
  while (start[last] === "\xff") last--;
  return start.slice(0, last) + String.fromCharCode(start.charCodeAt(last) + 1);
}
