/** The keys and indexes that lead to a value. */
export type Path = (string | number)[];

/** A place in a text, counting from 1. */
export interface Place {
  line: number;
  column: number;
}

export interface Issue {
  path: Path;
  message: string;
  /** Its place in the text, counting from 1. The file functions, `rewrite` and the command give it. */
  line?: number;
  column?: number;
}

/** Why one version refused a document. */
export interface Attempt {
  version: number;
  issues: Issue[];
}

interface FieldsByCode {
  parse: { line?: number; column?: number };
  "no-match": { attempts: Attempt[]; closest: number };
  "migration-failed": { from: number; to: number; issues: Issue[] };
  ambiguous: { versions: [older: number, newer: number]; issues: Issue[] };
  /** Above a range, `marker` is all that the document holds, such as `"3.1.0"`, and `found` its first number. */
  "too-new": { found: number; marker?: string };
  "unknown-version": { found: unknown };
  "invalid-value": { issues: Issue[] };
  "downgrade-unsupported": { from: number; to: number };
  "downgrade-failed": { from: number; to: number; issues: Issue[] };
  "invalid-header": unknown;
  "wrong-id": { found: number; expected: number };
  "not-found": { path: string };
  io: { path: string; value?: unknown };
  conflict: { path: string };
  limit: unknown;
  "duplicate-key": { collection: string; index?: string; key: unknown };
  corrupt: { path: string };
}

export type ErrorCode = keyof FieldsByCode;

type Details<Code extends ErrorCode = ErrorCode> = { [C in Code]: { code: C } & FieldsByCode[C] }[Code];

/** In a database, any refusal may name the records that it concerns. */
interface InDatabase {
  collection?: string;
  key?: unknown;
  records?: unknown[];
}

/** Every refusal of the library. `code` narrows the other fields; `cause` holds the original error. */
export type MigrateError<Code extends ErrorCode = ErrorCode> = Error & Details<Code> & InDatabase;

interface MigrateErrorConstructor {
  new (message: string, details: Details & { cause?: unknown }): MigrateError;
  readonly prototype: MigrateError;
}

// A class cannot be a union, so the class is given the union as its type.
export const MigrateError = class extends Error {
  // A user's minifier would rename the class.
  static override name = "MigrateError";
  override name = "MigrateError";

  constructor(message: string, { cause, ...fields }: { cause?: unknown }) {
    super(message, cause === undefined ? undefined : { cause });
    Object.assign(this, fields);
  }
} as unknown as MigrateErrorConstructor;

export interface Failure {
  ok: false;
  error: MigrateError;
}

/** The `limit` error that something caught amounts to, if any. A raised `maxDepth` can outgrow the call stack. */
export function asLimit(thrown: unknown): MigrateError | undefined {
  if (thrown instanceof MigrateError && thrown.code === "limit") return thrown;
  if (!(thrown instanceof Error && /^(Maximum call stack|too much recursion)/.test(thrown.message))) return;
  return new MigrateError("The document is nested too deeply for the call stack.", { code: "limit", cause: thrown });
}

/** Turns a caught refusal into a result. Anything else is a wrong call, and goes on. */
export function failure(caught: unknown): Failure {
  const error = asLimit(caught) ?? caught;
  if (error instanceof MigrateError) return { ok: false, error };
  throw error;
}

/** Throws a `TypeError` for a wrong definition or call. */
export function demand(condition: unknown, advice: string): asserts condition {
  if (!condition) throw new TypeError(advice);
}
