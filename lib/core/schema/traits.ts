// What a schema says of itself, without being run.
import { type Node, type Part, type Schema, shapeOf } from "./shape.js";

function isOptional({ type }: Schema): boolean {
  return type === "optional" || type === "exact_optional" || type === "nullish";
}

/** What a table does when the key of this entry is absent. */
export function whenAbsent(schema: Schema): "default" | "fallback" | "skip" | "refuse" {
  if (isOptional(schema) && hasDefault(schema)) return "default";
  if ((schema as Node).fallback !== undefined) return "fallback";
  return isOptional(schema) ? "skip" : "refuse";
}

export function isRequired(schema: Schema): boolean {
  return whenAbsent(schema) === "refuse";
}

/** Whether an optional schema, or one of its kin, has a default. */
export function hasDefault(part: Part): boolean {
  return (part as Node).default !== undefined;
}

export function hasMessage(schema: Schema): boolean {
  return (schema as Node).message !== undefined;
}

/** The type of a schema that has no parts and nothing around it. Otherwise empty. */
function leafTypeOf(part: Part): string {
  return shapeOf(part).kind === "leaf" ? part.type : "";
}

/** The `typeof` that settles the matter, for a schema that asks nothing more. Otherwise empty. */
export function plainTypeOf(schema: Schema): string {
  return ["string", "number", "boolean"].includes(leafTypeOf(schema)) ? schema.type : "";
}

/** Whether a schema takes single values only, and gives them back as they are. */
export function isScalar(part: Part): boolean {
  return !!shapeOf(part).values || ["string", "number", "boolean", "bigint", "date", "null"].includes(leafTypeOf(part));
}

export function acceptsAnything(part: Part): boolean {
  return ["any", "unknown"].includes(leafTypeOf(part));
}
