// Words what valibot found, and what strictness found.
import type { BaseIssue } from "valibot";
import type { Path } from "../error.js";
import { checkValue } from "../limits.js";
import { clip, printable, quote } from "../text.js";
import { mapParts } from "../values/copy.js";
import { defusePromise, getOwn, isPlain } from "../values/table.js";
import { EXPLAIN, type Outcome, type Pass, type Problem, REFUSED } from "./outcome.js";
import { type Dataset, raise, run } from "./run.js";
import type { Schema } from "./shape.js";
import { hasMessage } from "./traits.js";

export function outcomeOf({ value, issues }: Dataset, pass: Pass): Outcome {
  if (!issues) return { value };
  return pass.effort ? { value, problems: issues.slice(0, EXPLAIN).map(problemOf) } : REFUSED;
}

function problemOf({ kind, path, message, input, expected, received }: BaseIssue<unknown>): Problem {
  defusePromise(input);
  let text = String(message);
  if (typeof input === "string" && input.length > 60) text = text.replaceAll(input, () => clip(input));
  // valibot calls a table without a prototype "null", and shows a bigint like a number.
  if (received === "null" && isPlain(input)) text = text.replace(/null$/, "Object");
  if (typeof input === "bigint") text = text.replace(`eceived ${input}`, `eceived the bigint ${quote(input)}`);
  const keys = (path?.map(({ key }) => key) ?? []) as Path;
  return { path: keys, message: printable(text), expected: kind === "schema" ? String(expected) : undefined };
}

export function wrongType(schema: Schema, input: unknown, pass: Pass, expected?: string): Outcome {
  return pass.effort ? outcomeOf(raise(schema, input, pass.context.config, expected), pass) : REFUSED;
}

/** The author's message for a schema, or else ours. */
export function messageOr(ours: string, schema: Schema, input: unknown, pass: Pass, expected?: string): string {
  return (hasMessage(schema) && wrongType(schema, input, pass, expected).problems?.[0]?.message) || ours;
}

/** Problems in the form that valibot and its users expect. */
export function valibotIssues(schema: Schema, root: unknown, problems: Problem[]): BaseIssue<unknown>[] {
  return problems.map(({ path: keys, message, expected = null }) => {
    let input = root;
    const path = keys.map((key) => {
      const item = { type: "unknown", origin: "value", input, key, value: getOwn(input, key) };
      input = item.value;
      return item;
    });
    const issue = { kind: "schema", type: schema.type, input, expected, received: quote(input), message };
    return { ...issue, path: path.length ? path : undefined } as BaseIssue<unknown>;
  });
}

const SMALL = { maxBytes: 100_000, maxDepth: Infinity };
const MOST_READS = 50_000;

/** A view of a value that throws once it has been read too often: valibot alone can take exponential time. */
function rationed(value: unknown, { memo }: Pass): unknown {
  const view = (part: unknown): unknown =>
    Array.isArray(part) || isPlain(part) ? new Proxy(mapParts(part, view) as object, { get }) : part;
  const get = (target: object, key: string | symbol): unknown => {
    memo.valibotReads = (memo.valibotReads ?? 0) + 1;
    if (memo.valibotReads > MOST_READS) throw new RangeError("too many reads");
    return Reflect.get(target, key);
  };
  return view(value);
}

/** The wording of `v.message` and `v.config` is hidden in a closure: only a run of the original schema shows it. */
export function reworded(schema: Schema, input: unknown, outcome: Outcome, pass: Pass): Outcome {
  if (!outcome.problems || (pass.memo.valibotReads ?? 0) > MOST_READS) return outcome;
  try {
    checkValue(input, SMALL);
    const { issues = [] } = run(schema, { value: rationed(input, pass) }, pass.context.config);
    const theirs = issues.map(problemOf);
    const problems = outcome.problems.map((problem) => {
      const index = theirs.findIndex(({ path }) => JSON.stringify(path) === JSON.stringify(problem.path));
      return index < 0 ? problem : { ...problem, ...theirs.splice(index, 1)[0] };
    });
    return { ...outcome, problems };
  } catch {
    return outcome;
  }
}
