import { demand, MigrateError } from "./error.js";
import { isObject, type Table } from "./values/table.js";

export interface Limits {
  /** The most bytes of input. 64 MiB by default. */
  maxBytes?: number | undefined;
  /** The most tables and arrays inside one another, the outermost included. 256 by default. */
  maxDepth?: number | undefined;
}

export interface Bounds {
  maxBytes: number;
  maxDepth: number;
}

const DEFAULTS: Bounds = { maxBytes: 67_108_864, maxDepth: 256 };
const WORTH_REMEMBERING = 10_000;

/** A refusal lists no more issues than this for one version. */
export const MOST_PROBLEMS = 100;

export function boundsOf(limits: Limits | undefined): Bounds {
  if (!limits) return DEFAULTS;
  const { maxBytes = DEFAULTS.maxBytes, maxDepth = DEFAULTS.maxDepth } = limits;
  demand(maxBytes >= 0 && maxDepth >= 0, "limits.maxBytes and limits.maxDepth must be numbers from 0 up.");
  return { maxBytes, maxDepth };
}

export function tooLarge({ maxBytes }: Bounds): MigrateError {
  return new MigrateError(`The document is larger than ${maxBytes} bytes (limits.maxBytes).`, { code: "limit" });
}

export function tooDeep({ maxDepth }: Bounds): MigrateError {
  return new MigrateError(`The document is more than ${maxDepth} levels deep (limits.maxDepth).`, { code: "limit" });
}

export function checkSize(input: string | Uint8Array, bounds: Bounds): void {
  const { maxBytes } = bounds;
  if (input.length > maxBytes) throw tooLarge(bounds);
  if (typeof input !== "string" || input.length * 3 <= maxBytes) return;
  if (new TextEncoder().encodeInto(input, new Uint8Array(maxBytes)).read < input.length) throw tooLarge(bounds);
}

/** Refuses a value that is too deep, circular, or too large once the parts it shares are written out. */
export function checkValue(root: unknown, bounds: Bounds): void {
  let large: Map<object, { depth: number; size: number }> | undefined;
  // Counts a byte for each entry and each character of a string, which no format undercuts.
  const sizeOf = (value: unknown, depth: number): number => {
    if (!isObject(value)) return typeof value === "string" ? value.length : 0;
    if (value instanceof Date || ArrayBuffer.isView(value)) return 0;
    if (depth > bounds.maxDepth) throw tooDeep(bounds);
    const known = large?.get(value);
    if (known && known.depth >= depth) return known.size;
    const isCollection = value instanceof Map || value instanceof Set;
    const parts: unknown[] = Array.isArray(value) ? value : isCollection ? [...value] : Object.values(value as Table);
    let size = parts.length;
    for (let index = 0; index < parts.length && size <= bounds.maxBytes; index++) {
      size += sizeOf(parts[index], depth + 1);
    }
    if (size > bounds.maxBytes) throw tooLarge(bounds);
    if (size > WORTH_REMEMBERING) large = (large ?? new Map()).set(value, { depth, size });
    return size;
  };
  sizeOf(root, 1);
}
