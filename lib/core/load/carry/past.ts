// Helpers for tracing a part of the old value back to its stored form.
import { groupBy } from "../../../base/values/maps.js";
import { getOwn, isObject, isTable } from "../../../base/values/table.js";
import type { Node, Schema, Shape } from "../../schema/shape.js";
import { supply } from "../../schema/wrapper.js";
import type { Past } from "./types.js";

/** The stored form of a part that a transform has put beyond tracing. */
export const UNKNOWN = Symbol();

/** The stored form, or the default that it stood for. */
export function withDefault({ stored, fields: [field] }: Past): unknown {
  let node = field as Node | undefined;
  while (node && node.default === undefined) node = node.wrapped as Node | undefined;
  return stored ?? (node ? supply(node.default) : stored);
}

/**
 * Where each item stood, if a step only dropped and reordered a list's items: `[1]` for `[2000]` out of `[1000, 2000]`.
 * An item is known by its transformed fields. If those all look like stored forms, the step may have undone them.
 */
export function formerIndexes(returned: unknown, { value, stored }: Past): number[] | undefined {
  if (!Array.isArray(returned) || !Array.isArray(value) || !Array.isArray(stored)) return;
  const transformedIn = (item: unknown, index: number): (string | number)[] =>
    keysOf(item).filter((key) => !isObject(getOwn(item, key)) && getOwn(item, key) !== getOwn(stored[index], key));
  const keys = [...new Set(value.flatMap(transformedIn))];
  const nameOf = (item: unknown): string =>
    (isObject(item) ? keys.map((key) => getOwn(item, key)) : [item])
      .map((part) => (isObject(part) ? "" : String(part)))
      .join();
  const names = returned.map(nameOf);
  const asStored = new Set(stored.map(nameOf));
  if (names.every((name) => asStored.has(name))) return;
  // Each name's places, the first at the end.
  const places = groupBy([...value.keys()].reverse(), (index) => nameOf(value[index]));
  const indexes = names.map((name) => places.get(name)?.pop() ?? -1);
  return indexes.includes(-1) ? undefined : indexes;
}

/** The schemas that records among these layers have for their keys. */
export function keySchemasOf(layers: Shape[]): Schema[] {
  return layers.map((shape) => (shape.kind === "table" ? shape.key : undefined)).filter((key) => key !== undefined);
}

/** Whether a layer does more to a value than check it. */
export function reshapes({ kind, parts }: Shape): boolean {
  return kind === "pipe" && parts.slice(1).some(({ kind }) => kind !== "validation");
}

export function keysOf(value: unknown): (string | number)[] {
  return Array.isArray(value) ? [...value.keys()] : isTable(value) ? Object.keys(value) : [];
}

/** The same for equal values, and for few others. */
export function sketchOf(value: unknown): string {
  return (isObject(value) ? Object.values(value) : [value])
    .filter((part) => typeof part === "string" || typeof part === "number")
    .sort()
    .join();
}

/** The schemas that read the maps and sets among these layers as lists. */
export function listsOf(layers: Shape[]): Schema[] {
  return layers.filter((shape) => shape.kind === "collection").map(({ parts }) => parts[0]);
}
