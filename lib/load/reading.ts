import { asLimit, type Issue } from "../error.js";
import {
  EXPLAIN,
  type Nested,
  type Outcome,
  type Pass,
  type Problem,
  thrownOutcome,
  withEffort,
} from "../schema/outcome.js";
import { getOwn } from "../values/table.js";
import type { Version } from "../version.js";

/** A value that fits a version. */
export interface Reading {
  version: Version;
  /** What the schema was given: the stored form. It may still hold the marker. */
  input: unknown;
  /** What the schema made of it. */
  value: unknown;
  nested: Nested[] | undefined;
}

export function read(version: Version, input: unknown, pass: Pass, spareKeys = 0): Reading | undefined {
  const { value, problems, nested } = outcomeOf(version, input, pass, spareKeys);
  return problems ? undefined : { version, input, value, nested };
}

/** Why `read` refused. This reads again, so that a load that succeeds never pays for an explanation. */
export function explain(version: Version, input: unknown, pass: Pass): Problem[] {
  const { problems = [] } = outcomeOf(version, input, withEffort(pass, EXPLAIN));
  if (problems.length) return problems.slice(0, EXPLAIN);
  return [{ path: [], message: "the schema refused it once and accepted it when asked again" }];
}

function outcomeOf(version: Version, input: unknown, pass: Pass, spareKeys = 0): Outcome {
  const { marker } = version;
  // An open schema would keep this key, and writing would then overwrite it.
  if (pass.given && marker && getOwn(input, marker.key) !== undefined) {
    return {
      value: undefined,
      problems: [{ path: [marker.key], message: "the key is reserved for the version marker" }],
    };
  }
  try {
    return version["~compiled"].read(input, pass, spareKeys);
  } catch (cause) {
    const limit = !pass.given && asLimit(cause);
    if (limit) throw limit;
    return thrownOutcome(cause);
  }
}

/** Problems as an error shows them. */
export function issuesOf(problems: Problem[]): Issue[] {
  return problems.map(({ path, message }) => ({ path, message }));
}

export function causeOf(problems: Problem[]): unknown {
  return problems.find((problem) => "cause" in problem)?.cause;
}
