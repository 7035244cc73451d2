// What a schema says of itself, without being run.
import { demand } from "../error.js";
import { type Action, type Node, type Schema, shapeOf } from "./shape.js";

export function assertSynchronous(part: Schema | Action): void {
  const isValibots = part && (part.kind === "metadata" || "~run" in Object(part));
  demand(isValibots, "A schema holds something that is not valibot's.");
  demand(!part.async, `The schema holds an async "${part.type}". Use valibot's functions without "Async".`);
}

export function isOptional({ type }: Schema): boolean {
  return ["optional", "exact_optional", "nullish"].includes(type);
}

/** What a table does when the key of this entry is absent. */
export function whenAbsent(schema: Schema): "default" | "fallback" | "skip" | "refuse" {
  if (isOptional(schema) && hasDefault(schema)) return "default";
  if ((schema as Node).fallback !== undefined) return "fallback";
  return isOptional(schema) ? "skip" : "refuse";
}

/** Keys without which a schema refuses every table, as far as its first level shows. */
export function requiredKeys(schema: Schema): string[] {
  const shape = shapeOf(schema);
  const entries = shape.kind === "table" ? Object.entries(shape.entries) : [];
  return entries.filter(([, entry]) => whenAbsent(entry) === "refuse").map(([key]) => key);
}

export function hasDefault(schema: Schema): boolean {
  return (schema as Node).default !== undefined;
}

export function hasMessage(schema: Schema): boolean {
  return (schema as Node).message !== undefined;
}

/** The type of a schema that has no parts and nothing around it. Otherwise empty. */
export function leafTypeOf(schema: Schema): string {
  return shapeOf(schema).kind === "leaf" ? schema.type : "";
}

/** The `typeof` that settles the matter, for a schema that asks nothing more. Otherwise empty. */
export function plainTypeOf(schema: Schema): string {
  return /^(string|number|boolean)$/.test(leafTypeOf(schema)) ? schema.type : "";
}

export function acceptsAnything(schema: Schema): boolean {
  return /^(any|unknown)$/.test(leafTypeOf(schema));
}
