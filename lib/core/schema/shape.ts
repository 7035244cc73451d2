// The one module that knows how valibot lays out its schemas.
import * as v from "valibot";
import { cached } from "../../base/values/maps.js";
import type { Reader } from "./outcome.js";

/** Any synchronous valibot schema. */
export type Schema = v.GenericSchema;

/** A step of a pipe that is not a schema. */
export interface Action {
  kind: "validation" | "transformation" | "metadata";
  type: string;
  async?: boolean;
  requirement?: unknown;
}

/** What a schema can be made of. */
export type Part = Schema | Action;

/** An object or a record is a table. An array or a tuple is a list. */
export interface ContainerShape {
  kind: "table" | "list";
  parts: Schema[];
  /** By key, or by index. */
  entries: Record<string, Schema>;
  /** The schema of a record's keys. */
  key: Schema | undefined;
  /** The schema of everything else that it holds. Without it, it is closed. */
  rest: Schema | undefined;
  /** The author closed it, so it stays closed under `strict: false`. */
  sealed: boolean;
}

/** `v.optional`, `v.nullable`, `v.nonNullish` and their kin. */
export interface WrapperShape {
  kind: "wrapper";
  parts: [wrapped: Schema];
  /** Values that skip the wrapped schema, or take the default. */
  passes: unknown[];
  /** Values that it refuses, though the wrapped schema may take them. */
  refuses: unknown[];
}

/** A nested chain, which brings its own reader. */
export interface ChainShape {
  kind: "chain";
  parts: [];
  head: unknown;
  read: Reader;
  transforms: boolean;
}

/** One level of a schema, with the many valibot types folded into few. `parts` is what lies directly inside. */
export type Shape = (
  | ContainerShape
  | WrapperShape
  | ChainShape
  | { kind: "leaf"; parts: [] }
  | { kind: "lazy"; parts: []; resolve: (input: unknown) => Schema }
  | { kind: "collection"; parts: [list: Schema] }
  | { kind: "fallback"; parts: [wrapped: Schema] }
  | { kind: "union" | "variant" | "intersect"; parts: Schema[] }
  | { kind: "pipe"; parts: [first: Schema, ...steps: Part[]] }
) & {
  /** All that a literal, a picklist or an enum accepts. */
  values?: unknown[];
};

/** The properties of all valibot schemas together. Which of them a schema has depends on its `type`. */
export interface Node extends Schema {
  entries: Record<string, Schema>;
  items?: Schema[];
  options: Schema[];
  item?: Schema;
  rest?: Schema;
  key: Schema & string;
  value: Schema;
  wrapped: Schema;
  literal: unknown;
  default?: unknown;
  fallback?: unknown;
  message?: unknown;
  getter: (input: unknown) => Schema;
  pipe?: [Node, ...Part[]];
  "~shape"?: Shape;
}

/** What a loose object or tuple has as its `rest`. */
export const ANYTHING: Schema = /* @__PURE__ */ v.unknown();

/** The outermost level of a schema. */
export const shapeOf: (part: Part) => Shape = /* @__PURE__ */ cached((part): Shape => {
  const node = part as Node;
  if (hasOwnFallback(node)) {
    const { fallback, ...wrapped } = node;
    return { kind: "fallback", parts: [wrapped] };
  }
  if (node.pipe) {
    const [first, ...steps] = node.pipe;
    return { kind: "pipe", parts: [first, ...steps.filter(({ kind }) => kind !== "metadata")] };
  }
  return part.kind === "schema" ? shapeByType(node) : { kind: "leaf", parts: [] };
});

/** A pipe copies the properties of its first schema, that one's fallback included. */
function hasOwnFallback(node: Node): boolean {
  const first = node.pipe?.[0];
  return "fallback" in node && !(first && "fallback" in first && first.fallback === node.fallback);
}

function shapeByType(node: Node): Shape {
  const { type } = node;
  switch (type) {
    case "object":
    case "strict_object":
    case "object_with_rest":
      return container("table", node, node.rest);
    case "loose_object":
      return container("table", node, ANYTHING);
    case "record":
      return container("table", node, node.value);
    case "tuple":
    case "strict_tuple":
    case "tuple_with_rest":
      return container("list", node, node.rest);
    case "loose_tuple":
      return container("list", node, ANYTHING);
    case "array":
      return container("list", node, node.item);
    case "exact_optional":
      return wrapper(node, []);
    case "optional":
    case "undefinedable":
      return wrapper(node, [undefined]);
    case "nullable":
      return wrapper(node, [null]);
    case "nullish":
      return wrapper(node, [null, undefined]);
    case "non_optional":
      return wrapper(node, [], [undefined]);
    case "non_nullable":
      return wrapper(node, [], [null]);
    case "non_nullish":
      return wrapper(node, [], [null, undefined]);
    case "union":
    case "variant":
    case "intersect":
      return { kind: type, parts: node.options };
    case "map":
      return { kind: "collection", parts: [v.array(v.tuple([node.key, node.value]))] };
    case "set":
      return { kind: "collection", parts: [v.array(node.value)] };
    case "lazy":
      // What is behind it may not be defined yet.
      return { kind: "lazy", parts: [], resolve: node.getter };
    case "literal":
    case "picklist":
    case "enum":
      return { kind: "leaf", parts: [], values: node.options ?? [node.literal] };
    default:
      return node["~shape"] ?? { kind: "leaf", parts: [] };
  }
}

function container(kind: ContainerShape["kind"], node: Node, rest: Schema | undefined): ContainerShape {
  const { type, key, items, entries = { ...items } as Node["entries"] } = node;
  const parts = Object.values(entries).concat(key ?? [], rest ?? []);
  return { kind, parts, entries, key, rest, sealed: type === "strict_object" || type === "strict_tuple" };
}

function wrapper({ wrapped }: Node, passes: unknown[], refuses: unknown[] = []): WrapperShape {
  return { kind: "wrapper", parts: [wrapped], passes, refuses };
}
