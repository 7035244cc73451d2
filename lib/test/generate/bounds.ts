// The ends of the range that a pipe's checks leave, of a value or of a size.
import type { Action } from "../../core/internal.js";

export interface Range {
  least: number;
  most: number;
}

const MEASURES = ["length", "size", "entries", "bytes", "code_points", "graphemes"];

export function requirementsOf(checks: Action[], ...types: string[]): unknown[] {
  return checks.filter(({ type }) => types.includes(type)).flatMap(({ requirement }) => requirement);
}

export function hasCheck(checks: Action[], ...types: string[]): boolean {
  return checks.some(({ type }) => types.includes(type));
}

/** How long a string may be, or how many parts a list or a table may have. */
export function sizeRange(checks: Action[]): Range {
  const bounds = (prefix: string): number[] =>
    requirementsOf(checks, ...MEASURES, ...MEASURES.map((measure) => prefix + measure)).map(Number);
  return {
    least: Math.max(hasCheck(checks, "non_empty") ? 1 : 0, ...bounds("min_")),
    most: Math.min(hasCheck(checks, "empty") ? 0 : Infinity, ...bounds("max_")),
  };
}

/** The range of a number, a bigint or a date, as numbers. `step` is the least by which two values differ. */
export function valueRange(checks: Action[], step: number): Range {
  const bounds = (type: string): number[] =>
    requirementsOf(checks, type)
      .map(Number)
      .filter((bound) => !Number.isNaN(bound));
  return {
    least: Math.max(...bounds("min_value"), ...bounds("gt_value").map((bound) => bound + step)),
    most: Math.min(...bounds("max_value"), ...bounds("lt_value").map((bound) => bound - step)),
  };
}

export function clamp(value: number, { least, most }: Range): number {
  return Math.min(Math.max(value, least), most);
}
