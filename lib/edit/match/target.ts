// The new document as a tree, in which each value can note the old part that it came from.
import { isPlain, type Table } from "../../base/values/table.js";
import type { Key, Part } from "../syntax/tree.js";

/** A value of the new document. */
export interface Target {
  key: Key;
  parent: Target | undefined;
  value: unknown;
  /** Made by `partsOf`. */
  parts: Target[] | undefined;
  /** Made by `targetOn`. */
  partsByKey: Map<Key, Target> | undefined;
  /** The part of the old document that it is, perhaps renamed, moved or changed. */
  origin: Part | undefined;
  /** Whether it has the value of its origin. */
  isIntact: boolean;
  /** Whether it is another item, which takes the place and the style of its origin, but not the comment on its line. */
  isStandIn: boolean;
}

export type Pair = [old: Part, fresh: Target];

export function newTarget(value: unknown, key: Key = "", parent?: Target): Target {
  return {
    key,
    parent,
    value,
    parts: undefined,
    partsByKey: undefined,
    origin: undefined,
    isIntact: false,
    isStandIn: false,
  };
}

/** The keys or items of a value, made when first asked for. Those of something intact are intact too. */
export function partsOf(target: Target): Target[] {
  const { value, origin, isIntact } = target;
  const partOf = (inner: unknown, key: Key): Target => {
    const part = newTarget(inner, key, target);
    if (isIntact) [part.origin, part.isIntact] = [origin?.parts?.get(key), true];
    return part;
  };
  if (Array.isArray(value)) target.parts ??= Array.from(value, partOf);
  else if (isPlain(value)) target.parts ??= Object.keys(value).map((key) => partOf(value[key], key));
  return target.parts ?? [];
}

export function targetOn(start: Target, path: readonly Key[]): Target | undefined {
  return path.reduce<Target | undefined>((target, key) => {
    if (!target) return undefined;
    target.partsByKey ??= new Map(partsOf(target).map((part) => [part.key, part]));
    return target.partsByKey.get(key);
  }, start);
}

/** Whether the lines under its old header can stand for all of it. */
export function isCopied({ origin, isIntact }: Target): boolean {
  return isIntact && !!origin?.header && [...(origin.parts?.values() ?? [])].every(({ entry }) => entry);
}

/** Whether TOML can write a value as `[[headers]]`. */
export function isArrayOfTables(value: unknown): value is [Table, ...Table[]] {
  return Array.isArray(value) && value.length > 0 && value.every(isPlain);
}
