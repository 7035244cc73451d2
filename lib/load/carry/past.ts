import type { Node, Schema, Shape } from "../../schema/shape.js";
import { supply } from "../../schema/wrapper.js";
import { getOwn, isObject, isTable } from "../../values/table.js";

/** The stored form of a part that a transform has put beyond tracing. */
export const UNKNOWN = Symbol();

/** One part of the old data. */
export interface Past {
  value: unknown;
  stored: unknown;
  /** The schemas that may have read it. */
  fields: Schema[];
  /** Their shapes, once they are needed. */
  layers?: Shape[] | undefined;
  sources?: Map<string, Source[]> | undefined;
  /** It owes its value to a transform of a list around it, such as `v.mapItems`. */
  isMapped?: boolean | undefined;
}

export type Source = Pick<Past, "value" | "stored" | "isMapped">;

/** The stored form, or the default that it stood for. */
export function withDefault({ stored, fields }: Past): unknown {
  if (stored !== undefined && stored !== null) return stored;
  let [node] = fields as (Node | undefined)[];
  while (node && node.default === undefined) node = node.wrapped as Node | undefined;
  return node ? supply(node.default) : stored;
}

/** Where each item stood, if a step only dropped and reordered a list's items. They are known by what was transformed. */
export function formerIndexes(returned: unknown, { value, stored }: Past): number[] | undefined {
  if (!Array.isArray(returned) || !Array.isArray(value) || !Array.isArray(stored)) return undefined;
  const transformedIn = (item: unknown, index: number): (string | number)[] =>
    keysOf(item).filter((key) => !isObject(getOwn(item, key)) && getOwn(item, key) !== getOwn(stored[index], key));
  const keys = [...new Set(value.flatMap(transformedIn))];
  const nameOf = (item: unknown): string =>
    (isObject(item) ? keys.map((key) => getOwn(item, key)) : [item])
      .map((part) => (isObject(part) ? "" : String(part)))
      .join();
  const [names, before] = [returned.map(nameOf), value.map(nameOf)];
  const asStored = new Set(stored.map(nameOf));
  if (names.every((name) => asStored.has(name))) return undefined;
  // Each name's places, the first at the end.
  const places = new Map(before.map((name) => [name, [] as number[]]));
  for (const [index, name] of [...before.entries()].reverse()) places.get(name)?.push(index);
  const indexes = names.map((name) => places.get(name)?.pop() ?? -1);
  return indexes.includes(-1) ? undefined : indexes;
}

export function reshapes(shape: Shape): boolean {
  return shape.kind === "pipe" && shape.steps.some(({ kind }) => kind !== "validation");
}

export function keysOf(value: unknown): (string | number)[] {
  return Array.isArray(value) ? [...value.keys()] : isTable(value) ? Object.keys(value) : [];
}
