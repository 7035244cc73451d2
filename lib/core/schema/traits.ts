// What a schema says of itself, without being run.
import { type Node, type Part, type Schema, shapeOf } from "./shape.js";

export function isOptional({ type }: Schema): boolean {
  return /^(optional|exact_optional|nullish)$/.test(type);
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
export function leafTypeOf(part: Part): string {
  return shapeOf(part).kind === "leaf" ? part.type : "";
}

/** The `typeof` that settles the matter, for a schema that asks nothing more. Otherwise empty. */
export function plainTypeOf(schema: Schema): string {
  return /^(string|number|boolean)$/.test(leafTypeOf(schema)) ? schema.type : "";
}

export function acceptsAnything(part: Part): boolean {
  return /^(any|unknown)$/.test(leafTypeOf(part));
}
