// Words what valibot found, and what strictness found.
import type { BaseIssue } from "valibot";
import type { Path } from "../../base/error.js";
import { clip, printable, quote } from "../../base/text.js";
import { defusePromise, isPlain } from "../../base/values/table.js";
import { MOST_FOUND, type Outcome, type Pass, type Problem, REFUSED } from "./outcome.js";
import { type Dataset, raise } from "./run.js";
import type { Schema } from "./shape.js";
import { hasMessage } from "./traits.js";

/** valibot quotes a whole string in its message. One longer than this is cut short. */
const LONGEST_QUOTED = 60;

export function outcomeOf({ value, issues }: Dataset, pass: Pass): Outcome {
  if (!issues) return { value };
  if (pass.mode === "quick") return REFUSED;
  // valibot has found them all anyway. The last ones may be the only news after a long list with one slip throughout.
  const found =
    issues.length > 2 * MOST_FOUND ? [...issues.slice(0, MOST_FOUND), ...issues.slice(-MOST_FOUND)] : issues;
  return { value, problems: found.map(problemOf) };
}

export function problemOf({ kind, path, message, input, expected, received }: BaseIssue<unknown>): Problem {
  defusePromise(input);
  let text = String(message);
  if (typeof input === "string" && input.length > LONGEST_QUOTED) text = text.replaceAll(input, () => clip(input));
  // valibot calls a table without a prototype "null", and shows a bigint like a number.
  if (received === "null" && isPlain(input)) text = text.replace(/null$/, "Object");
  // "eceived" finds both "Received" and "received".
  if (typeof input === "bigint") text = text.replace(`eceived ${input}`, `eceived the bigint ${quote(input)}`);
  const keys = (path?.map(({ key }) => key) ?? []) as Path;
  const inKey = path?.at(-1)?.origin === "key";
  return { path: keys, message: printable(text), expected: kind === "schema" ? String(expected) : undefined, inKey };
}

/** Refuses with valibot's issue for a value of the wrong type, amended by `more`. */
export function wrongType(schema: Schema, input: unknown, pass: Pass, more?: Partial<Problem>): Outcome {
  if (pass.mode === "quick") return REFUSED;
  const { issues = [] } = raise(schema, input, pass.config, more?.expected);
  return { value: input, problems: issues.map((issue) => ({ ...problemOf(issue), ...more })) };
}

/** The author's message for a schema, or else ours. */
export function messageOr(ours: string, schema: Schema, input: unknown, pass: Pass, expected?: string): string {
  if (!hasMessage(schema)) return ours;
  return wrongType(schema, input, pass, { expected }).problems?.[0]?.message || ours;
}
