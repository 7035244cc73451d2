// What readers are given and what they give back.
//
// A problem has two measures. Its grade decides what happens: may a fallback step in, or a neighbour in an intersect?
// Its distance decides only what is said: of several versions or options that refuse, the closest explains why.
import type * as v from "valibot";
import type { Issue, Path } from "../../base/error.js";
import { describeThrown } from "../../base/text.js";

export type Config = v.Config<v.BaseIssue<unknown>>;

// The grades, from mild to grave. Below WRONG, valibot would take the value, and only our readers refuse it.
/** A key or an item that valibot would drop. In an intersect, another option may still keep it. */
export const EXTRA = 0;
/** Sound data that cannot be read whole, such as two keys that are read as one. A fallback must not replace it. */
export const SOUND = 1;
/** An array or a date where a table belongs. A fallback replaces it, though valibot would have read it as a table. */
export const MISTAKEN = 2;
/** valibot refuses it too. */
export const WRONG = 3;

// The distances. One wrong value, unknown key or missing key counts 1.
/** A misspelt key is both unknown and missing. Together the two must count less than one other fault. */
export const MISSPELT = 0.4;
/** A value that is wrong as a whole is further off than a table with any number of faults that we list. */
const WHOLLY_WRONG = 1000;

/** An explaining pass leaves a list or a record after this many problems, and lists fewer still: see `shortlist`. */
export const MOST_FOUND = 1000;
/** It goes on longer with the keys that a table names, since each may hold a mistake of another kind. */
export const MOST_FOUND_IN_TABLE = 5000;

export interface Problem extends Issue {
  /** One of the grades above. WRONG unless set. */
  grade?: number;
  /** A key is missing or unknown, as opposed to a value being wrong. */
  ofKey?: boolean;
  /** The fault is in how a record's key is spelt, not in the value under it. */
  inKey?: boolean;
  /** A nested chain knew the value and could not convert it. That is no reason to try an older version. */
  final?: boolean;
  /** The type that belongs here, when the value has another. */
  expected?: string | undefined;
  /** How far this puts the document from the schema. 1 unless set. */
  distance?: number | undefined;
  /** In place of `distance`, when the options of a union are compared. A nested chain says how surely it is meant. */
  misfit?: number;
  /** An earlier problem is the same mistake in another item. Set by distance.ts, as is the next. */
  isRepeat?: boolean;
  /** How many places of the document the schema does not describe. The first problem carries it for all. */
  undescribed?: number;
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

/** What a reader gives back. */
export interface Outcome {
  value: unknown;
  /** Set on refusal. A quick pass may leave it empty. */
  problems?: Problem[] | undefined;
  nested?: Nested[] | undefined;
  /** How many more problems were found than are listed. */
  unlisted?: number;
}

/**
 * `quick` stops at the first problem and need not word it. `explain` words the first MOST_FOUND.
 * `grade` finds them all, and still gives a value if all are EXTRA.
 */
export type Mode = "quick" | "explain" | "grade";

/** One walk over an input: what every reader on the way needs to know. */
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

/** The array is a stack of the outcomes whose values are in use. See memo.ts. */
export type Memo = Remembered[] & {
  /** Every outcome so far, by its input. */
  known?: Map<object, Remembered[]>;
  /** The memo that all trials share. */
  trials?: Memo;
  /** A reader has passed over a key that is set to `undefined`: see blanks.ts. */
  hasBlanks?: boolean;
};

export interface Remembered {
  reader: Reader;
  pass: Pass;
  outcome: Outcome;
  /** Its value is in use, so the next to ask must read the input again. */
  isHeld?: boolean;
}

/** `spareKeys` counts keys of the input that the schema need not know, as a marker is. See `Compiled.sparesKeys`. */
export type Reader = (input: unknown, pass: Pass, spareKeys?: number) => Outcome;

/** Gives the reader of a schema's part. */
export type ReaderOf = (part: v.GenericSchema) => Reader;

/** The refusal of a quick pass, which gives no reason. */
export const REFUSED: Outcome & { problems: Problem[] } = { value: undefined, problems: [] };

export function refuse(problems: Problem[]): typeof REFUSED {
  return { value: undefined, problems };
}

export function inMode<P extends Pass>(pass: P, mode: Mode): P {
  return pass.mode === mode ? pass : { ...pass, mode };
}

/** The gravest of the grades. */
export function gradeOf(problems: Problem[] = []): number {
  return problems.reduce((worst, { grade = WRONG }) => Math.max(worst, grade), EXTRA);
}

/** Whether `value` is usable: the input fits or, for a pass that grades, would fit without its extras. */
export function hasValue({ problems }: Outcome, pass: Pass): boolean {
  return !problems || (pass.mode === "grade" && gradeOf(problems) === EXTRA);
}

/** Whether a reader has found all the problems it was asked for. */
export function isSettled(outcome: Outcome, { mode, config }: Pass, most = MOST_FOUND): boolean {
  const { problems } = outcome;
  if (!problems) return false;
  if (mode === "quick") return true;
  if (mode === "explain") return problems.length + (outcome.unlisted ?? 0) >= most;
  return !!config.abortEarly && gradeOf(problems) === WRONG;
}

/** The smaller, the nearer the input came to fitting. `ofOption` is for comparing the options of a union. */
export function distanceOf(problems: Problem[] = [], ofOption = false): number {
  let sum = 0;
  for (const { path, expected, distance, misfit, isRepeat, undescribed = 0 } of problems) {
    if (ofOption) sum += misfit || (distance ?? (path.length ? 1 : WHOLLY_WRONG));
    // A check of the whole document fails only after all its parts have fitted, so it is one fault like any other.
    else if (!isRepeat) sum += undescribed + (distance ?? (path.length || !expected ? 1 : WHOLLY_WRONG));
  }
  return sum;
}

/** A shortcut past the reader of a plain string, number or boolean. */
export function isPlainly(type: string, value: unknown): boolean {
  // Spelt out, because `typeof` is much faster against a constant.
  if (typeof value === "string") return type === "string";
  if (typeof value === "number") return type === "number" && !Number.isNaN(value);
  return typeof value === "boolean" && type === "boolean";
}

/** Notes that these nested values no longer stand where the stored document has them. */
export function displace(nested: Nested[] | undefined): Nested[] | undefined {
  return nested?.map((entry) => ({ ...entry, displaced: true }));
}

export function thrownOutcome(cause: unknown): typeof REFUSED {
  return refuse([{ path: [], message: `the schema threw: ${describeThrown(cause)}`, cause }]);
}

export function addProblem(outcome: Outcome, problem: Problem): void {
  outcome.problems ??= [];
  outcome.problems.push(problem);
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
  if (part.problems) {
    whole.problems = placed(part.problems, key, whole.problems);
    if (part.unlisted) whole.unlisted = (whole.unlisted ?? 0) + part.unlisted;
  }
  if (part.nested) whole.nested = placed(part.nested, key, whole.nested);
  return part.value;
}

/** Adds what was found in a part to `all`, with the key of that part before each path. */
function placed<Found extends { path: Path }>(found: Found[], key: string | number, all: Found[] = []): Found[] {
  for (const one of found) all.push({ ...one, path: [key, ...one.path] });
  return all;
}
