// What a schema says of itself, without being run.
import { demand } from "../error.js";
import { type Action, type Node, partsOf, type Schema, type Shape, shapeOf } from "./shape.js";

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
