import type { Path } from "../error.js";
import { getOwn, isObject, isPlain, isTable } from "./table.js";

export interface Difference {
  path: Path;
  before: unknown;
  after: unknown;
}

const MAX_DIFFERENCES = 100;

/** Where two values differ. The order of keys does not count, and a key set to `undefined` is an absent key. */
export function differences(before: unknown, after: unknown): Difference[] {
  const found: Difference[] = [];
  const path: Path = [];
  const visit = (before: unknown, after: unknown): void => {
    if (Object.is(before, after) || found.length >= MAX_DIFFERENCES) return;
    const parts = isObject(before) && isObject(after) && comparableParts(before, after);
    if (!parts) return void found.push({ path: [...path], before, after });
    const [left, right] = parts;
    const keys = Array.isArray(left)
      ? (left.length < (right as []).length ? (right as []) : left).keys()
      : new Set([...Object.keys(left), ...Object.keys(right)]);
    const known = found.length;
    for (const key of keys) {
      path.push(key);
      visit(getOwn(left, key), getOwn(right, key));
      path.pop();
    }
    const lengthsDiffer = Array.isArray(left) && left.length !== (right as []).length;
    if (lengthsDiffer && found.length === known) found.push({ path: [...path], before, after });
  };
  visit(before, after);
  return found;
}

export function isSame(before: unknown, after: unknown): boolean {
  return differences(before, after).length === 0;
}

/** Two objects as tables or arrays to compare key by key, unless they are plainly unlike. */
function comparableParts(a: object, b: object): [object, object] | false {
  if ((isPlain(a) && isPlain(b)) || (Array.isArray(a) && Array.isArray(b))) return [a, b];
  if (a instanceof Date && b instanceof Date) return moment(a) === moment(b) && [{}, {}];
  const bothBytes = a instanceof Uint8Array && b instanceof Uint8Array;
  if (bothBytes) return a.length === b.length && a.every((byte, index) => byte === b[index]) && [{}, {}];
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (Symbol.iterator in a) return [[...(a as [])], [...(b as [])]];
  // An instance that shows nothing of itself may hide any difference.
  const text = String(a);
  return text === String(b) && (Object.keys(a).length > 0 || !(isTable(a) || text.startsWith("[object"))) && [a, b];
}

/** An offset only spells an instant, but a local date or time is no instant at all. */
function moment(date: Date): string {
  const text = date.toJSON() ?? "";
  return /(Z|[+-]\d\d:\d\d)$/i.test(text) ? String(date.getTime()) : text;
}
