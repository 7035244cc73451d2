// The one module that knows how valibot lays out its schemas.
import * as v from "valibot";
import type { Reader } from "./outcome.js";

export type Schema = v.GenericSchema;

/** A step of a pipe that is not a schema. */
export interface Action {
  kind: "validation" | "transformation" | "metadata";
  type: string;
  async?: boolean;
  requirement?: unknown;
}

export interface TableShape {
  kind: "table";
  entries: Record<string, Schema>;
  /** The schema of every other key's value. Without it the table is closed. */
  rest?: Schema | undefined;
  /** The schema of a record's keys. */
  key?: Schema | undefined;
  /** The author closed it, so it stays closed under `strict: false`. */
  sealed?: boolean;
}

export interface ListShape {
  kind: "list";
  items: Schema[];
  rest?: Schema | undefined;
  sealed?: boolean;
}

export interface WrapperShape {
  kind: "wrapper";
  wrapped: Schema;
  /** Values that skip the wrapped schema, or take the default. */
  passes: unknown[];
  refuses: unknown[];
}

/** One level of a schema, with the many valibot types folded into few. */
export type Shape =
  | TableShape
  | ListShape
  | WrapperShape
  | { kind: "leaf"; values?: unknown[] | undefined }
  | { kind: "collection"; class: new (items: never) => { size: number }; list: Schema }
  | { kind: "union"; options: Schema[]; isVariant: boolean }
  | { kind: "intersect"; options: Schema[] }
  | { kind: "lazy"; resolve: (input: unknown) => Schema }
  | { kind: "pipe"; first: Schema; steps: (Schema | Action)[] }
  | { kind: "fallback"; wrapped: Schema }
  | { kind: "chain"; newest: Schema; head: unknown; read: Reader };

export interface Node extends Schema {
  entries: Record<string, Schema>;
  items: Schema[];
  options: Schema[];
  item: Schema;
  rest: Schema;
  key: Schema & string;
  value: Schema;
  wrapped: Schema;
  literal: unknown;
  default?: unknown;
  fallback?: unknown;
  message?: unknown;
  getter: (input: unknown) => Schema;
  pipe?: [Node, ...(Schema | Action)[]];
  newest: Schema;
  head: unknown;
  "~read": Reader;
}

export const ANYTHING: Schema = /* @__PURE__ */ v.unknown();

export function shapeOf(schema: Schema): Shape {
  const node = schema as Node;
  const { type, entries, items, options, wrapped, pipe } = node;
  // A pipe copies the properties of its first schema, that one's fallback included.
  if ("fallback" in node && !(pipe && "fallback" in pipe[0] && pipe[0].fallback === node.fallback)) {
    const { fallback, ...rest } = node;
    return { kind: "fallback", wrapped: rest };
  }
  if (pipe) {
    const [first, ...steps] = pipe;
    return { kind: "pipe", first, steps: steps.filter((step) => step.kind !== "metadata") };
  }
  const rest = type.startsWith("loose") ? ANYTHING : node.rest;
  const sealed = type.startsWith("strict");
  switch (type) {
    case "object":
    case "strict_object":
    case "loose_object":
    case "object_with_rest":
      return { kind: "table", entries, rest, sealed };
    case "record":
      return { kind: "table", entries: {}, rest: node.value, key: node.key };
    case "tuple":
    case "strict_tuple":
    case "loose_tuple":
    case "tuple_with_rest":
      return { kind: "list", items, rest, sealed };
    case "array":
      return { kind: "list", items: [], rest: node.item };
    case "map":
      return { kind: "collection", class: Map, list: v.array(v.tuple([node.key, node.value])) };
    case "set":
      return { kind: "collection", class: Set, list: v.array(node.value) };
    case "exact_optional":
      return { kind: "wrapper", wrapped, passes: [], refuses: [] };
    case "optional":
    case "undefinedable":
    case "nullable":
    case "nullish":
      return { kind: "wrapper", wrapped, passes: emptyValues(type), refuses: [] };
    case "non_optional":
    case "non_nullable":
    case "non_nullish":
      return { kind: "wrapper", wrapped, passes: [], refuses: emptyValues(type) };
    case "union":
    case "variant":
      return { kind: "union", options, isVariant: type === "variant" };
    case "intersect":
      return { kind: "intersect", options };
    case "lazy":
      return { kind: "lazy", resolve: node.getter };
    case "versioned":
      return { kind: "chain", newest: node.newest, head: node.head, read: node["~read"] };
    case "literal":
      return { kind: "leaf", values: [node.literal] };
    default:
      return { kind: "leaf", values: type === "picklist" || type === "enum" ? options : undefined };
  }
}

function emptyValues(type: string): unknown[] {
  return type.endsWith("nullish") ? [null, undefined] : [type.endsWith("nullable") ? null : undefined];
}

/** The schemas and actions directly inside a shape. What is lazy stays unresolved: it may not be defined yet. */
export function partsOf(shape: Shape): (Schema | Action)[] {
  switch (shape.kind) {
    case "table":
      return [...Object.values(shape.entries), shape.key ?? [], shape.rest ?? []].flat();
    case "list":
      return [...shape.items, shape.rest ?? []].flat();
    case "pipe":
      return [shape.first, ...shape.steps];
    case "collection":
      return [shape.list];
    default:
      return "wrapped" in shape ? [shape.wrapped] : "options" in shape ? shape.options : [];
  }
}
