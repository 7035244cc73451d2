import { isPlain } from "../../values/table.js";
import type { Key, Part } from "../syntax/tree.js";

/** A value of the new document. */
export interface Target {
  key: Key;
  parent: Target | undefined;
  value: unknown;
  /** Made by `partsOf`. */
  parts: Target[] | undefined;
  /** The part of the old document that it is, perhaps renamed, moved or changed. */
  origin: Part | undefined;
  /** Whether it has the value of its origin. */
  isIntact: boolean;
}

export function newTarget(value: unknown, key: Key = "", parent?: Target): Target {
  return { key, parent, value, parts: undefined, origin: undefined, isIntact: false };
}

export function partsOf(target: Target): Target[] {
  const { value } = target;
  if (Array.isArray(value)) target.parts ??= Array.from(value, (item, index) => newTarget(item, index, target));
  else if (isPlain(value)) target.parts ??= Object.keys(value).map((key) => newTarget(value[key], key, target));
  return target.parts ?? [];
}

/** Whether TOML can write a value as `[[headers]]`. */
export function isArrayOfTables(value: unknown): value is object[] {
  return Array.isArray(value) && value.length > 0 && value.every(isPlain);
}
