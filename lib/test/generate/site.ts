// Where the making of a plan is in a schema, and what the pipes around that place ask for.
import type { Path } from "../../base/error.js";
import { type Action, type Schema, shapeOf } from "../../core/internal.js";
import { clamp, sizeRange } from "./bounds.js";
import { ANY_KEY } from "./plan.js";

export interface Site {
  path: Path;
  strict: boolean;
  isOptional: boolean;
  isRepeat: boolean;
  /** Optional fields are left out. */
  isSparse: boolean;
  /** The pipes around this very value. */
  pipes: Schema[];
  /** The schemas and lazy getters on the way here. */
  around: object[];
  /** How many times the way here has come round. */
  rounds: number;
}

export function within(site: Site, key: string | number, isOptional = false): Site {
  return { ...site, path: [...site.path, key], isOptional, pipes: [] };
}

export function actionsOf({ pipes }: Site): Action[] {
  return pipes.flatMap(stepsOf).filter((step): step is Action => step.kind !== "schema");
}

/** The steps of a pipe after its first schema, those of later pipes in it included. */
export function stepsOf(schema: Schema): (Schema | Action)[] {
  const shape = shapeOf(schema);
  if (shape.kind !== "pipe") return [];
  return shape.parts.slice(1).flatMap((step) => (step.kind === "schema" ? [step, ...stepsOf(step)] : step));
}

export function nameOf({ path }: Site): string {
  return String(path.findLast((key) => typeof key === "string" && key !== ANY_KEY) ?? "text");
}

/** No bound on a list or a record beyond this is tried. */
export const MOST_PARTS = 10_000;

/** How many parts to try, besides the `fixed` ones that the schema names. */
export function sizesAt(site: Site, fixed: number): number[] {
  const range = sizeRange(actionsOf(site));
  const sizes = [fixed + 1, fixed, fixed + 3, range.most].map((size) => Math.max(0, clamp(size, range) - fixed));
  return [...new Set(sizes.filter((size) => size <= MOST_PARTS))];
}
