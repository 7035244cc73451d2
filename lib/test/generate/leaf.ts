// Makes a leaf of the guesses that its real schema accepts, and adds to it later.
import { isSame } from "../../base/values/differences.js";
import { entryOf } from "../../base/values/maps.js";
import { isObject } from "../../base/values/table.js";
import { type Action, readPartAs, type Schema, shapeOf } from "../../core/internal.js";
import type { Candidates } from "./candidates.js";
import type { Leaf, Node } from "./plan.js";

export interface LeafRules {
  /** A value must pass all of these: the leaf's own schema, or the pipes around it. */
  schemas: Schema[];
  strict: boolean;
  checks: Action[];
  isClosed: boolean;
  isStorable(value: unknown): boolean;
}

const MOST_ORDINARY = 12;

export function leafOf(node: Node, rules: LeafRules, { ordinary, edges, others }: Candidates): Leaf {
  const { schemas, strict, checks, isClosed, isStorable } = rules;
  const verdicts = new Map<unknown, boolean>();
  const read = (value: unknown): boolean => schemas.every((schema) => passes(schema, value, strict));
  const accepts = (value: unknown): boolean => (isObject(value) ? read(value) : entryOf(verdicts, value, read));
  const allows = (value: unknown): boolean => value !== undefined && accepts(value) && isStorable(value);

  const usual = distinct(ordinary).filter(allows).slice(0, MOST_ORDINARY);
  const ends = edges.map((serving) => serving.find(allows)).filter((value) => value !== undefined);
  const values = distinct([...usual, ...ends, ...others.filter(allows)]);
  const isBarred = !values.length && [...ordinary, ...edges.flat()].some(accepts);
  return {
    ...node,
    kind: "leaf",
    values,
    edges: distinct([...values.slice(0, 1), ...ends]),
    isClosed,
    doubt: isBarred ? "format" : undefined,
    checks,
    accepts,
    allows,
  };
}

function passes(schema: Schema, value: unknown, strict: boolean): boolean {
  // Most leaves are plain strings, and have dozens of values each.
  if (schema.type === "string" && shapeOf(schema).kind === "leaf") return typeof value === "string";
  return !!readPartAs(schema, value, strict);
}

/** Adds the values that the leaf allows and lacks. */
export function offer(leaf: Leaf, values: unknown[]): void {
  leaf.values = distinct([...leaf.values, ...values.filter(leaf.allows)]);
  if (!leaf.edges.length) leaf.edges = leaf.values.slice(0, 1);
}

export function distinct<Value>(values: Value[]): Value[] {
  const unique = [...new Set(values)];
  const objects = unique.filter(isObject);
  return unique.filter((value) => !isObject(value) || objects.find((other) => isSame(other, value)) === value);
}
