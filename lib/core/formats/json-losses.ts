// What JSON.parse loses without a word: a repeated key, and the digits of a large number.

import { endOfString } from "../../base/quoted.js";
import { clip, quote } from "../../base/text.js";
import type { Table } from "../../base/values/table.js";

const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** A quick look, which is never wrong when it says no: every key of the text arrived, and no number is large. */
export function mayHaveLost(document: unknown, text: string): boolean {
  return countKeys(document) !== mostKeysIn(text);
}

/** The keys at every depth. A number that may have been rounded makes it Infinity, which no text's count equals. */
function countKeys(value: unknown): number {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER ? Infinity : 0;
  if (typeof value !== "object") return 0;
  let count = 0;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) count += countKeys(value[index]);
    return count;
  }
  for (const key in value) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: inside for-in, engines answer this spelling for free.
    if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
    const part = (value as Table)[key];
    count += typeof part === "string" ? 1 : 1 + countKeys(part);
  }
  return count;
}

/** Counts the colons after a closing quote. One at the start of a string, as in `":)"`, counts too. */
function mostKeysIn(text: string): number {
  let count = 0;
  for (let colon = text.indexOf(":"); colon >= 0; colon = text.indexOf(":", colon + 1)) {
    let at = colon - 1;
    let code = text.charCodeAt(at);
    while (code <= SPACE) code = text.charCodeAt(--at);
    // A quote after one backslash is inside a string, as where JSON holds JSON.
    if (code === QUOTE && (text.charCodeAt(at - 1) !== BACKSLASH || text.charCodeAt(at - 2) === BACKSLASH)) count++;
  }
  return count;
}

/** The first thing that `JSON.parse` loses of a valid text, and its index. Slow: ask `mayHaveLost` first. */
export function firstLoss(text: string): { reason: string; at: number } | undefined {
  const significant = /["{}:]|-?\d[\d.e+-]*/gi;
  const keysOfOpenTables: Set<string>[] = [];
  let stringStart = 0;
  for (let found = significant.exec(text); found; found = significant.exec(text)) {
    const [token] = found;
    if (token === '"') {
      stringStart = found.index;
      significant.lastIndex = endOfString(text, stringStart + 1, token);
    } else if (token === "{") {
      keysOfOpenTables.push(new Set());
    } else if (token === "}") {
      keysOfOpenTables.pop();
    } else if (token === ":") {
      const key: string = JSON.parse(text.slice(stringStart, found.index));
      const keys = keysOfOpenTables.at(-1) as Set<string>;
      if (keys.has(key)) return { reason: `the key ${quote(key)} is repeated`, at: stringStart };
      keys.add(key);
    } else if (!keepsItsDigits(token)) {
      const reason = `the number ${clip(token)} is too large to read exactly; store it as a string`;
      return { reason, at: found.index };
    }
  }
  return undefined;
}

/** A whole number must be right in every digit that is written: one for `1e23`, sixteen for `9007199254740993.0`. */
function keepsItsDigits(token: string): boolean {
  const size = Math.abs(Number(token));
  if (size <= Number.MAX_SAFE_INTEGER) return true;
  if (size === Infinity) return false;
  const [, whole = "", fraction = "", exponent] = /(\d+)\.?(\d*)e?(.*)/i.exec(token) as RegExpExecArray;
  const digits = whole + fraction;
  const point = whole.length + Number(exponent);
  const hasFraction = /[1-9]/.test(digits.slice(point));
  if (hasFraction) return true;
  // What the last written digit is worth: 10^23 in `1e23`.
  const lastPlace = 10n ** BigInt(Math.max(point - digits.length, 0));
  const error = BigInt(digits.slice(0, point)) * lastPlace - BigInt(size);
  return -lastPlace < error && error < lastPlace;
}
