// What readers are given and what they give back.
import type * as v from "valibot";
import type { Issue, Path } from "../../base/error.js";
import { MOST_PROBLEMS } from "../../base/limits.js";
import { describeThrown } from "../../base/text.js";

export type Config = v.Config<v.BaseIssue<unknown>>;

// How wrong a value is. Short of WRONG, only we refuse it: valibot would take it.
/** A key or an item that valibot would drop. */
export const EXTRA = 0;
/** Sound data that cannot be read whole: colliding keys, or what a nested chain refuses for such a reason. */
export const SOUND = 1;
/** An array or a date where a table belongs. */
export const MISTAKEN = 2;
export const WRONG = 3;

export interface Problem extends Issue {
  /** WRONG unless set. */
  grade?: number;
  /** A key is missing or unknown, as opposed to a value being wrong. */
  ofKey?: boolean;
  /** A nested chain knew the value and could not convert it. That is no reason to try an older version. */
  final?: boolean;
  /** The type that belongs here, when the value has another. */
  expected?: string | undefined;
  /** How far this puts the document from the schema. 1 unless set. */
  distance?: number | undefined;
  /** In place of `distance`, when the options of a union are compared. */
  misfit?: number;
  cause?: unknown;
}

/** A value read by a nested chain, at that chain's newest version. Readers only pass the reading on. */
export interface Nested<Reading = unknown> {
  path: Path;
  reading: Reading;
  migrated: boolean;
  /** It lies behind a transform, so `path` is no place in the stored document. */
  displaced?: boolean;
  /** It fits, but came from another chain. */
  isForeign?: boolean;
}

export interface Outcome {
  value: unknown;
  /** Set on refusal. A quick pass may leave it empty. */
  problems?: Problem[] | undefined;
  nested?: Nested[] | undefined;
}

/**
 * `quick` stops at the first problem and need not word it. `explain` words the first MOST_PROBLEMS.
 * `grade` finds them all, and still gives a value if all are EXTRA.
 */
export type Mode = "quick" | "explain" | "grade";

export interface Pass {
  mode: Mode;
  /**
   * Who made the input. A parser's is read by other versions too, so the author's code gets copies of it.
   * A program's has no markers, and its nested chains are at the versions that the schema names.
   */
  from: "parser" | "transform" | "program";
  config: Config;
  memo: Memo;
  /** The nested values that the step which made the input was given. */
  handed?: Nested[] | undefined;
}

/** The values that have a holder now, and all that one reading has read: see memo.ts. */
export type Memo = Remembered[] & { known?: Map<object, Remembered[]>; trials?: Memo };

export interface Remembered {
  reader: Reader;
  pass: Pass;
  outcome: Outcome;
  isHeld?: boolean;
}

/** `spareKeys` counts keys that are no business of the schema. Only a reader that `sparesKeys` takes it. */
export type Reader = (input: unknown, pass: Pass, spareKeys?: number) => Outcome;

/** Gives the reader of a schema's part. */
export type ReaderOf = (part: v.GenericSchema) => Reader;

export const REFUSED: Outcome & { problems: Problem[] } = { value: undefined, problems: [] };

export function refuse(problems: Problem[]): typeof REFUSED {
  return { value: undefined, problems };
}

export function inMode<P extends Pass>(pass: P, mode: Mode): P {
  return pass.mode === mode ? pass : { ...pass, mode };
}

export function gradeOf(problems: Problem[] = []): number {
  return problems.reduce((worst, { grade = WRONG }) => Math.max(worst, grade), EXTRA);
}

export function hasValue({ problems }: Outcome, pass: Pass): boolean {
  return !problems || (pass.mode === "grade" && gradeOf(problems) === EXTRA);
}

/** Whether a reader has found all the problems it was asked for. */
export function isSettled({ problems }: Outcome, { mode, config }: Pass): boolean {
  if (!problems || mode === "quick") return !!problems;
  return mode === "explain" ? problems.length >= MOST_PROBLEMS : !!config.abortEarly && gradeOf(problems) === WRONG;
}

/** The smaller, the nearer the document came to fitting. Being wrong as a whole is far. */
export function distanceOf(problems: Problem[] = [], ofOption = false): number {
  return problems.reduce(
    (sum, { path, distance, misfit }) => sum + ((ofOption && misfit) || distance || (path.length ? 1 : 1000)),
    0,
  );
}

/** A shortcut past the reader of a plain string, number or boolean. */
export function isPlainly(type: string, value: unknown): boolean {
  // Spelt out, because `typeof` is much faster against a constant.
  if (typeof value === "string") return type === "string";
  if (typeof value === "number") return type === "number" && !Number.isNaN(value);
  return typeof value === "boolean" && type === "boolean";
}

export function displace(nested: Nested[] | undefined): Nested[] | undefined {
  return nested?.map((entry) => ({ ...entry, displaced: true }));
}

export function thrownOutcome(cause: unknown): typeof REFUSED {
  return refuse([{ path: [], message: `the schema threw: ${describeThrown(cause)}`, cause }]);
}

export function addProblem(outcome: Outcome, path: Path, message: string, grade: number): void {
  outcome.problems ??= [];
  outcome.problems.push({ path, message, grade });
}

/** Reads what `whole` holds under `key`, and adds what was found there to it. */
export function readPart(whole: Outcome, key: string | number, read: Reader, input: unknown, pass: Pass): unknown {
  let part: Outcome;
  try {
    part = read(input, pass);
  } catch (cause) {
    // A throw ends the whole version, even inside a union. It is caught here only to tell its place.
    if (pass.mode !== "explain") throw cause;
    part = thrownOutcome(cause);
  }
  if (part.problems) whole.problems = placed(part.problems, key, whole.problems);
  if (part.nested) whole.nested = placed(part.nested, key, whole.nested);
  return part.value;
}

function placed<Found extends { path: Path }>(found: Found[], key: string | number, all: Found[] = []): Found[] {
  for (const one of found) all.push({ ...one, path: [key, ...one.path] });
  return all;
}
