// Finds scalars and lengths that pass a set of checks, by trying every point at which a check can change its mind.
// For `v.minValue(3)` and `v.maxValue(2)` those are 2, 3 and their neighbours. None passes both, so no number does.

import type { Action, Schema } from "../core/internal.js";
import { nameOf } from "./atoms.js";
import { commonReleases, IN_RANGE } from "./ranges.js";
import type { Atom, Kind } from "./terms.js";

const ON_LENGTH = ["min_length", "max_length", "length", "not_length", "non_empty", "empty"];
const ON_ORDER = ["min_value", "max_value", "gt_value", "lt_value", "value", "values", "not_value", "not_values"];
const ON_NUMBERS = ["integer", "safe_integer", "finite"];
// These give the same answer every time, so they can rule out any one value.
const ON_VALUES = [
  ...ON_LENGTH,
  ...ON_ORDER,
  ...ON_NUMBERS,
  "multiple_of",
  "starts_with",
  "ends_with",
  "includes",
  IN_RANGE,
];

const MOST_BOUNDS_TO_HALVE = 8;

export const LONGEST_SAMPLE = 10_000;

// Guesses for checks that cannot be solved.
const LIKELY_STRINGS = [
  ...["1", "1.2.3", "v1", "abc", "A", "a-b", "/a", "true", "{}", "[]", "a@example.com", "https://example.com/"],
  ...["2020-01-02", "03:04", "2020-01-02T03:04", "2020-01-02T03:04:05.000Z", "192.0.2.1", "YQ=="],
  ...["123e4567-e89b-42d3-a456-426614174000", ...[32, 40, 64].map((length) => "a".repeat(length))],
];

export interface Scalars {
  /** False only if no value can pass. */
  possible: boolean;
  candidates: unknown[];
  /** The names of the checks that were left out of account. */
  unsolved: string[];
}

export function commonScalars(kind: Kind, atoms: Atom[]): Scalars {
  const scalars = solve(kind, atoms);
  const checks = atoms.flatMap((atom) => atom.checks);
  const ranges = checks.filter(({ type }) => type === IN_RANGE);
  if (!ranges.length || !scalars.possible) return scalars;
  const releases = commonReleases(ranges);
  const repeatable = checks.filter(({ type }) => ON_VALUES.includes(type));
  const isListed = (value: unknown): boolean => atoms.every(({ values }) => values?.includes(value) ?? true);
  const candidates = [...new Set([...(releases ?? []), ...scalars.candidates])].filter(
    (value) => typeof value === kind && isListed(value) && passes(repeatable, value),
  );
  const unsolved = checks.filter((check) => !repeatable.includes(check)).map(nameOf);
  return { possible: !!releases, candidates, unsolved };
}

/** Ranges count here only against values that can be listed. */
function solve(kind: Kind, atoms: Atom[]): Scalars {
  const checks = atoms.flatMap((atom) => atom.checks);
  const lists = atoms.map(({ values }) => values).filter((values) => values !== undefined);
  // Every value that could pass, if they can be listed.
  const few = lists[0]?.filter((value) => lists.every((list) => list.includes(value))) ?? fewOfKind(kind, checks);
  const isEmptyKind = kind === "null" || kind === "undefined";
  const solved = checks.filter((check) =>
    few ? !isEmptyKind && ON_VALUES.includes(check.type) : isSolvable(kind, check),
  );
  const unsolved = checks.filter((check) => !solved.includes(check)).map(nameOf);
  if (!few && kind === "string") {
    const lengths = lengthsToTry(solved, 0).filter((length) => passes(solved, { length }));
    const plain = lengths
      .filter((length) => length <= LONGEST_SAMPLE)
      .flatMap((length) => ["a".repeat(length), "B".repeat(length)]);
    const guesses =
      atoms.some(({ doubts }) => doubts.length) || unsolved.length ? [spelled(checks), ...LIKELY_STRINGS] : [];
    return { possible: lengths.length > 0, candidates: [...new Set([...plain, ...guesses])], unsolved };
  }
  const points = few ?? pointsOfKind(kind, checks);
  const candidates = [...new Set(points)].filter((value) => passes(solved, value));
  return { possible: candidates.length > 0 || kind === "other", candidates, unsolved };
}

function fewOfKind(kind: Kind, checks: Action[]): unknown[] | undefined {
  if (kind === "boolean") return [true, false];
  if (kind === "null") return [null];
  if (kind === "undefined") return [undefined];
  const exact = checks.find(({ type }) => type === "value" || type === "values");
  const required = [exact?.requirement].flat();
  return kind === "string" && required.every((value) => typeof value === "string") ? required : undefined;
}

function isSolvable(kind: Kind, check: Action): boolean {
  if (kind === "string") return isOnLength(check);
  if (kind === "number" && ON_NUMBERS.includes(check.type)) return true;
  return ON_ORDER.includes(check.type) && [check.requirement].flat().every((bound) => typeof bound === kind);
}

export function isOnLength({ type, requirement = 0 }: Action): boolean {
  return ON_LENGTH.includes(type) && typeof requirement === "number";
}

export function passes(checks: Action[], value: unknown): boolean {
  return checks.every(
    (check) => !(check as Action & Pick<Schema, "~run">)["~run"]({ typed: true, value } as never, {}).issues,
  );
}

/** If any length from `least` up passes, the shortest that does is among these. */
export function lengthsToTry(checks: Action[], least: number): number[] {
  const bounds = checks.flatMap(({ requirement = 0 }) => [
    Math.ceil(requirement as number),
    Math.floor(requirement as number) + 1,
  ]);
  return [...new Set([1, least, 2, ...bounds])].filter((length) => length >= least);
}

/** Plain values first. If any value passes, so does the least, which is a bound, next above one, or an end. */
function pointsOfKind(kind: Kind, checks: Action[]): unknown[] {
  const bounds = checks.flatMap(({ requirement }) => requirement);
  if (kind === "bigint") {
    const bigints = bounds.filter((bound) => typeof bound === "bigint");
    return [1n, 2n ** 62n, -(2n ** 62n), ...bigints.flatMap((bound) => [bound, bound + 1n, bound - 1n])];
  }
  if (kind === "date") {
    const times = bounds
      .filter((bound) => bound instanceof Date)
      .flatMap((date) => [+date, +date + 1000, +date - 1000]);
    return [Date.UTC(2020, 0, 2), ...times].map((time) => new Date(time));
  }
  if (kind !== "number") return [];
  const numbers = bounds.filter((bound) => typeof bound === "number");
  const halved = numbers.slice(0, MOST_BOUNDS_TO_HALVE);
  return [
    ...[1, 0, 1000, -1, 0.5],
    ...numbers.flatMap((bound) => [bound, Math.ceil(bound), Math.floor(bound) + 1, Math.ceil(bound) - 1]),
    ...halved.flatMap((low) => halved.map((high) => (low + high) / 2)),
    ...numbers.map(nextAbove),
    ...[Number.MIN_SAFE_INTEGER, -Number.MAX_VALUE, -Infinity],
  ]
    .filter((number) => !Number.isNaN(number))
    .map((number) => (number === 0 ? 0 : number)); // No -0.
}

/** The least number above this one. Floats of one sign are in the order of their bits. */
function nextAbove(number: number): number {
  if (number === 0) return Number.MIN_VALUE;
  const bits = new BigInt64Array(Float64Array.of(number).buffer);
  bits[0] = (bits[0] as bigint) + (number > 0 ? 1n : -1n);
  return new Float64Array(bits.buffer)[0] as number;
}

/** A string made of the pieces that the checks ask for. */
function spelled(checks: Action[]): string {
  const pieces = (type: string): unknown[] =>
    checks.filter((check) => check.type === type).map(({ requirement }) => requirement);
  const longest = (type: string): string =>
    pieces(type)
      .map(String)
      .sort((a, b) => b.length - a.length)[0] ?? "";
  const end = longest("ends_with");
  const length = Math.min(LONGEST_SAMPLE, Math.max(0, ...[...pieces("min_length"), ...pieces("length")].map(Number)));
  return (longest("starts_with") + pieces("includes").join("")).padEnd(length - end.length, "a") + end;
}
