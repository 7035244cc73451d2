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

export type Part = Schema | Action;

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

export interface WrapperShape {
  kind: "wrapper";
  parts: [wrapped: Schema];
  /** Values that skip the wrapped schema, or take the default. */
  passes: unknown[];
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
  const { kind, type, pipe, key, value, options, entries = { ...node.items } as Node["entries"] } = node;
  // A pipe copies the properties of its first schema, that one's fallback included.
  if ("fallback" in node && !(pipe && "fallback" in pipe[0] && pipe[0].fallback === node.fallback)) {
    const { fallback, ...wrapped } = node;
    return { kind: "fallback", parts: [wrapped] };
  }
  if (pipe) return { kind: "pipe", parts: pipe.filter(({ kind }) => kind !== "metadata") as typeof pipe };
  const [, variety, base] = /^(strict_|loose_|non_|exact_|)(.*?)(_with_rest)?$/s.exec(type) as string[];
  switch (kind === "schema" && base) {
    case "object":
    case "record":
    case "tuple":
    case "array": {
      const rest = variety === "loose_" ? ANYTHING : (node.rest ?? node.item ?? value);
      const parts = Object.values(entries).concat(key ?? [], rest ?? []);
      return {
        kind: node.items || node.item ? "list" : "table",
        parts,
        entries,
        key,
        rest,
        sealed: variety === "strict_",
      };
    }
    case "optional":
    case "undefinedable":
    case "nullable":
    case "nullish": {
      const empty = base === "nullish" ? [null, undefined] : [base === "nullable" ? null : undefined];
      const refuses = variety === "non_" ? empty : [];
      return { kind: "wrapper", parts: [node.wrapped], passes: variety ? [] : empty, refuses };
    }
    case "union":
    case "variant":
    case "intersect":
      return { kind: base as "union", parts: options };
    case "map":
    case "set":
      return { kind: "collection", parts: [v.array(key ? v.tuple([key, value]) : value)] };
    case "lazy":
      // What is behind it may not be defined yet.
      return { kind: "lazy", parts: [], resolve: node.getter };
    case "literal":
    case "picklist":
    case "enum":
      return { kind: "leaf", parts: [], values: options ?? [node.literal] };
    default:
      return node["~shape"] ?? { kind: "leaf", parts: [] };
  }
});
