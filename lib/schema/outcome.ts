// What readers are given and what they give back.
import type { Issue, Path } from "../error.js";
import type { Reading } from "../load/reading.js";
import { describeThrown } from "../text.js";
import { copyAll } from "../values/copy.js";
import type { Config } from "./run.js";
import type { Schema } from "./shape.js";

export interface Problem extends Issue {
  /** Only strictness objects: valibot would have dropped this key or item. */
  dropped?: boolean;
  /** A key is missing or unknown, as opposed to a value being wrong. */
  ofKey?: boolean;
  /** A nested chain knew the value and could not convert it. That is no reason to try an older version. */
  final?: boolean;
  /** The type that belongs here, when the value has another. */
  expected?: string | undefined;
  /** How far this puts the document from the schema. 1 unless set. */
  distance?: number;
  cause?: unknown;
}

/** A value read by a nested chain, at that chain's newest version. */
export interface Nested {
  path: Path;
  reading: Reading;
  migrated: boolean;
  /** It lies behind a transform, so `path` is no place in the stored document. */
  displaced?: boolean;
}

export interface Outcome {
  value: unknown;
  /** Set on refusal. Empty when the effort was QUICK. */
  problems?: Problem[] | undefined;
  nested?: Nested[] | undefined;
}

/** Stop at the first problem and do not word it. */
export const QUICK = 0;
/** Word this many problems. */
export const EXPLAIN = 100;
/** Word every problem, and still give a value if all of them are `dropped`. */
export const TOLERANT = 2 ** 29;

/** What the passes over one document share. */
export interface Context {
  config: Config;
  refuseAmbiguous: boolean;
  /** The values that nested chains have yielded, in case a `migrate` hands one on. */
  origins?: WeakMap<object, Reading>;
  /** Some problem was `final`. */
  sawFinal?: boolean;
}

export interface Pass {
  effort: number;
  /** The value comes from a program, not from storage: nested chains are at their newest and carry no markers. */
  given: boolean;
  context: Context;
  /** What the step that gave the value was given. */
  source: Reading | undefined;
  memo: { outcomes?: Map<object, { reader: Reader; pass: Pass; outcome: Outcome }[]>; valibotReads?: number };
}

/** `spareKeys` counts keys that are no business of the schema. Only a reader that `sparesKeys` takes it. */
export type Reader = (input: unknown, pass: Pass, spareKeys?: number) => Outcome;

/** Gives the reader of a schema's part. */
export type ReaderOf = (part: Schema) => Reader;

export const REFUSED: Outcome = { value: undefined, problems: [] };

export function newPass(context: Context, given: boolean, source?: Reading): Pass {
  return { effort: QUICK, given, context, source, memo: {} };
}

export function withEffort(pass: Pass, effort: number): Pass {
  return pass.effort === effort ? pass : { ...pass, effort };
}

export function isUsable({ problems }: Outcome, pass: Pass): boolean {
  return !problems || (pass.effort === TOLERANT && problems.every((problem) => problem.dropped));
}

/** A shortcut past the reader of a plain string, number or boolean. */
export function isPlainly(type: string, value: unknown): boolean {
  // Spelt out, because `typeof` is much faster against a constant.
  if (typeof value === "string") return type === "string";
  if (typeof value === "number") return type === "number" && !Number.isNaN(value);
  return typeof value === "boolean" && type === "boolean";
}

/** A default is no part of the document, so a chain nested in it has nothing to rewrite. */
export function readDefault(read: Reader, value: unknown, pass: Pass): Outcome {
  return { ...read(value, { ...pass, given: true, source: undefined }), nested: undefined };
}

export function displace(nested: Nested[] | undefined): Nested[] | undefined {
  return nested?.map((entry) => ({ ...entry, displaced: true }));
}

export function thrownOutcome(cause: unknown): Outcome {
  return { value: undefined, problems: [{ path: [], message: `the schema threw: ${describeThrown(cause)}`, cause }] };
}

export function addProblem(outcome: Outcome, problem: Problem): void {
  outcome.problems ??= [];
  outcome.problems.push(problem);
}

/** Whether a reader has found all the problems it was asked for. */
export function isSettled({ problems }: Outcome, pass: Pass): boolean {
  return problems !== undefined && problems.length >= pass.effort;
}

/** Reads what `whole` holds under `key`, and adds what was found there to it. */
export function readPart(whole: Outcome, key: string | number, read: Reader, input: unknown, pass: Pass): unknown {
  let part: Outcome;
  try {
    part = read(input, pass);
  } catch (cause) {
    // A throw ends the whole version, even inside a union. It is caught here only to tell its place.
    if (pass.effort !== EXPLAIN) throw cause;
    part = thrownOutcome(cause);
  }
  if (part.problems) {
    whole.problems ??= [];
    for (const problem of part.problems) whole.problems.push({ ...problem, path: [key, ...problem.path] });
  }
  if (part.nested) {
    whole.nested ??= [];
    for (const nested of part.nested) whole.nested.push({ ...nested, path: [key, ...nested.path] });
  }
  return part.value;
}

/** Reads each object once, so that choices inside choices do not take exponential time. */
export function memoized(reader: Reader): Reader {
  return (input, pass) => {
    if (typeof input !== "object" || !input) return reader(input, pass);
    pass.memo.outcomes ??= new Map();
    const known = pass.memo.outcomes.get(input) ?? [];
    for (const entry of known) {
      const samePass = entry.pass.effort === pass.effort && entry.pass.given === pass.given;
      if (entry.reader !== reader || !samePass) continue;
      // The object may stand in two places, such as a default does, and each needs a value of its own.
      return isUsable(entry.outcome, pass)
        ? { ...entry.outcome, value: isolate(entry.outcome.value, pass.context) }
        : entry.outcome;
    }
    pass.memo.outcomes.set(input, known);
    const outcome = reader(input, pass);
    known.push({ reader, pass, outcome });
    return outcome;
  };
}

/** A copy that users' code may change without disturbing another reading. */
export function isolate(value: unknown, { origins }: Context): unknown {
  const copies = new Map<object, object>();
  const isolated = copyAll(value, copies);
  for (const [original, copy] of origins ? copies : []) {
    const origin = origins?.get(original);
    if (origin) origins?.set(copy, origin);
  }
  return isolated;
}

/** The smaller, the nearer the document came to fitting. Being wrong as a whole is far. */
export function distanceOf(problems: Problem[] = []): number {
  return problems.reduce((sum, { path, distance }) => sum + (distance ?? (path.length ? 1 : 1000)), 0);
}
