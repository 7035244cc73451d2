import type { Path } from "../error.js";
import { getOwn, isObject, isPlain, isTable, type Table } from "./table.js";

export interface Difference {
  path: Path;
  before: unknown;
  after: unknown;
}

/** Where two values differ. The order of keys does not count, and a key set to `undefined` is an absent key. */
export function differences(before: unknown, after: unknown, most = 100, exact?: boolean): Difference[] {
  const found: Difference[] = [];
  const path: Path = [];
  // What a transform returns may be circular.
  const compared = new Map<unknown, unknown>();
  const visit = (before: unknown, after: unknown): void => {
    if (Object.is(before, after)) return;
    const parts = isObject(before) && isObject(after) && comparableParts(before, after, exact);
    const known = found.length;
    if (parts) {
      if (compared.get(before) === after) return;
      compared.set(before, after);
      const [left, right] = parts as [[], []];
      const longer = left.length < right.length ? right : left;
      for (const key of Array.isArray(left) ? longer.keys() : Object.keys({ ...parts[0], ...parts[1] })) {
        if (found.length >= most) return;
        path.push(key);
        visit(getOwn(left, key), getOwn(right, key));
        path.pop();
      }
      if (!Array.isArray(left) || left.length === right.length) return;
    }
    if (found.length === known) found.push({ path: [...path], before, after });
  };
  visit(before, after);
  return found;
}

/** With `exact`, the order of keys counts, and an instance of the author's class is the same only as itself. */
export function isSame(before: unknown, after: unknown, exact?: boolean): boolean {
  return Object.is(before, after) || (isObject(before) && !differences(before, after, 1, exact).length);
}

/** Much quicker than `differences`, but says yes only of shallow trees of tables and arrays. */
export function isSameData(a: unknown, b: unknown, inOrder = false, depth = 0): boolean {
  if (!isObject(a) || !isObject(b) || depth > 20) return Object.is(a, b);
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) {
      if (!isSameData(a[index], b[index], inOrder, depth + 1)) return false;
    }
    return true;
  }
  if (!isPlain(a) || !isPlain(b)) return false;
  const others = Object.keys(b);
  let count = 0;
  for (const key in a) {
    const part = a[key];
    const isThere = key === others[count++] || (!inOrder && Object.hasOwn(b, key));
    if (!isThere || !isSameData(part, b[key], inOrder, depth + 1)) return false;
  }
  return count === others.length;
}

/** What two objects that agree as wholes have left to compare. */
const NO_PARTS: [object, object] = [{}, {}];

/** Two objects as tables or arrays to compare key by key. Nothing if they are plainly unlike. */
function comparableParts(a: object, b: object, exact?: boolean): [object, object] | undefined {
  if (Array.isArray(a) && Array.isArray(b)) return [a, b];
  if (isPlain(a) && isPlain(b)) return !exact || isSame(Object.keys(a), Object.keys(b)) ? [a, b] : undefined;
  if (a instanceof Date && b instanceof Date) return moment(a) === moment(b) ? NO_PARTS : undefined;
  if (a instanceof Uint8Array && b instanceof Uint8Array) {
    return a.length === b.length && a.every((byte, index) => byte === b[index]) ? NO_PARTS : undefined;
  }
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return undefined;
  if (Symbol.iterator in a) return [[...(a as [])], [...(b as [])]];
  const text = String(a);
  if (exact || text !== String(b)) return undefined;
  // An instance that shows nothing of itself, not even through a getter, may hide any difference.
  const [left, right] = [shownBy(a), shownBy(b)];
  const showsNothing = !Object.keys(left).length && (isTable(a) || text.startsWith("[object"));
  return showsNothing ? undefined : [left, right];
}

function shownBy(instance: object): Table {
  const shown: Table = { ...instance };
  if (!isTable(instance)) return shown;
  for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(instance)))) {
    try {
      const part = get?.call(instance);
      // A getter that gives another of its class, such as `negated`, could be followed without end.
      if (get && !(part instanceof instance.constructor)) shown[key] = part;
    } catch {
      // A getter that throws shows nothing.
    }
  }
  return shown;
}

/** An offset only spells an instant, but a local date or time is no instant at all. */
function moment(date: Date): string {
  const text = date.toJSON() ?? "";
  return /(Z|[+-]\d\d:\d\d)$/i.test(text) ? String(date.getTime()) : text;
}
