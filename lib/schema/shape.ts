// The one module that knows how valibot lays out its schemas.
import * as v from "valibot";
import { demand } from "../error.js";
import type { Version } from "../version.js";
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
  | { kind: "collection"; class: new (items: never) => object; list: Schema }
  | { kind: "union"; options: Schema[]; isVariant: boolean }
  | { kind: "intersect"; options: Schema[] }
  | { kind: "lazy"; resolve: (input: unknown) => Schema }
  | { kind: "pipe"; first: Schema; steps: (Schema | Action)[] }
  | { kind: "fallback"; wrapped: Schema }
  | { kind: "chain"; head: Version; read: Reader };

interface Node extends Schema {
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
  head: Version;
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
      return { kind: "chain", head: node.head, read: node["~read"] };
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

/** The levels of nesting that a schema accepts on top of its parts' levels. */
export function levelsOf(schema: Schema, shape: Shape): number {
  if (shape.kind === "table" || shape.kind === "list") return 1;
  const isScalar =
    shape.kind === "leaf" && (shape.values || /^(string|number|boolean|bigint|date|null)$/.test(schema.type));
  return isScalar || ["wrapper", "union", "intersect", "pipe"].includes(shape.kind) ? 0 : Infinity;
}

export function assertSynchronous(part: Schema | Action): void {
  demand(
    part && (part.kind === "metadata" || "~run" in Object(part)),
    "A schema holds something that is not valibot's.",
  );
  demand(!part.async, `The schema holds an async "${part.type}". Use valibot's functions without "Async".`);
}

/** What a table does when the key of this entry is absent. */
export function whenAbsent(schema: Schema): "default" | "fallback" | "skip" | "refuse" {
  const isOptional = ["optional", "exact_optional", "nullish"].includes(schema.type);
  if (isOptional && hasDefault(schema)) return "default";
  if ((schema as Node).fallback !== undefined) return "fallback";
  return isOptional ? "skip" : "refuse";
}

/** Keys without which a schema refuses every table, as far as its first level shows. */
export function requiredKeys(schema: Schema): string[] {
  const shape = shapeOf(schema);
  const entries = shape.kind === "table" ? Object.entries(shape.entries) : [];
  return entries.filter(([, entry]) => whenAbsent(entry) === "refuse").map(([key]) => key);
}

/** A variant's objects, each with the entries that pick it. */
export function variantOptions(schema: Schema, keys: string[] = []): { schema: Schema; tags: [string, Schema][] }[] {
  const { type, key, options, entries } = schema as Node;
  if (type === "variant") return options.flatMap((option) => variantOptions(option, [...keys, key]));
  return [{ schema, tags: keys.map((tag) => [tag, entries[tag] as Schema]) }];
}

export function acceptsAnything(schema: Schema): boolean {
  return ["any", "unknown"].includes(schema.type) && shapeOf(schema).kind === "leaf";
}

/** Whether a lazy schema's getter has no parameter. Its `length` alone overlooks one with a default. */
export function ignoresInput(resolve: (input: unknown) => Schema): boolean {
  return !resolve.length && /^[\w\s$]*\(\s*\)/.test(String(resolve));
}

export function hasDefault(schema: Schema): boolean {
  return (schema as Node).default !== undefined;
}

export function hasMessage(schema: Schema): boolean {
  return (schema as Node).message !== undefined;
}

/** The `typeof` that settles the matter, for a schema that asks nothing more. Otherwise empty. */
export function plainTypeOf(schema: Schema): string {
  const isPlain = ["string", "number", "boolean"].includes(schema.type) && shapeOf(schema).kind === "leaf";
  return isPlain ? schema.type : "";
}

/** Whether a table that this schema reads names `key` among its entries. */
export function declaresKey(schema: Schema, key: string, followLazy = true): boolean {
  const shape = shapeOf(schema);
  if (shape.kind === "table") return Object.hasOwn(shape.entries, key);
  if (shape.kind === "list" || shape.kind === "collection") return false;
  if (shape.kind === "lazy")
    return followLazy && ignoresInput(shape.resolve) && declaresKey(shape.resolve(undefined), key);
  return partsOf(shape).some((part) => part.kind === "schema" && declaresKey(part, key, followLazy));
}

export type Config = v.Config<v.BaseIssue<unknown>>;

export interface Dataset {
  typed?: boolean;
  value: unknown;
  issues?: v.BaseIssue<unknown>[] | undefined;
}

/** Runs a schema or an action as valibot would. */
export function run(part: Schema | Action, dataset: Dataset, config: Config): Dataset {
  return (part as Schema)["~run"](dataset as v.UnknownDataset, config);
}

/** The issue that valibot would raise for this schema, in the author's words if there are any. */
export function raise(schema: Schema, input: unknown, config: Config, expected?: string): Dataset {
  const dataset = { value: input };
  v._addIssue(schema, "type", dataset, config, expected === undefined ? undefined : { expected });
  return dataset;
}

/** Whether `v.message` or `v.config` wraps a schema. They leave no trace on it, but they alone copy the config. */
export function isReworded(schema: Schema): boolean {
  let copied = false;
  const config = Object.defineProperty({}, "probe", { enumerable: true, get: () => (copied = true) });
  try {
    // With no dataset the run ends before any of the author's code.
    run(schema, undefined as never, config);
  } catch {}
  return copied;
}

/** A schema that stands for a chain: `read` serves our readers, and `runAlone` everyone else. */
export function chainSchema(
  head: Version,
  read: Reader,
  reference: unknown,
  runAlone: (input: unknown, config?: Config) => Dataset,
): Schema {
  const node = {
    kind: "schema",
    type: "versioned",
    reference,
    expects: head.schema.expects,
    async: false,
    head,
    "~read": read,
    "~standard": { version: 1, vendor: "valibot", validate: (input: unknown) => runAlone(input) },
    "~run": (dataset: Dataset, config: Config) => runAlone(dataset.value, config),
  };
  return node as unknown as Schema;
}

/** An object schema of the same kind as `schema`, with other entries. */
export function withEntries(schema: Schema, entries: Record<string, Schema>): Schema {
  const { reference, rest, message } = schema as Node;
  return rest ? reference(entries, rest, message) : reference(entries, message);
}

/** Those of the named arguments that a schema or action was made with. */
export function settingsOf(part: Schema | Action, names: string[]): [name: string, value: unknown][] {
  return Object.entries(part).filter(([name, value]) => names.includes(name) && value !== undefined);
}
