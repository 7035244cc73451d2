// What a version, or the step after it, makes of a sample's document.
import type { Issue, Path } from "../../base/error.js";
import { describeIssue, describeThrown, firstOf, oneLine } from "../../base/text.js";
import { patched, valueAt } from "../../base/values/paths.js";
import { isObject } from "../../base/values/table.js";
import { issuesWith, type Reading, storedOf } from "../../core/internal.js";
import { type Portable, portable } from "../portable.js";
import { type Document, open, type Stage, sourceOf } from "../stage.js";
import { run, type Step } from "../step.js";

export const REFUSED = { $refused: true };
const NESTED = { $nested: true };

export interface Result {
  /** Absent if the document does not load, or the step fails. */
  value?: Portable;
  /** Why there is no value, or why the step refused. */
  reason?: string;
  /** The first place that a schema refuses. */
  path?: Path | undefined;
  isUnfit?: boolean;
}

export async function resultOf(stage: Stage, step: Step | undefined, document: Document): Promise<Result> {
  const made = open(stage, document);
  if (!made) {
    return { ...refusedFor(issuesWith(stage.head, stage.version, sourceOf(stage, document))), isUnfit: true };
  }
  if (!step) return { value: portableValue(made.reading) };
  const outcome = await run(step, made.reading, storedOf(made.reading));
  switch (outcome.status) {
    case "passed":
      return { value: portableValue(outcome.reading) };
    case "refused":
      return { value: REFUSED, reason: describeThrown(outcome.thrown) };
    case "crashed":
      return { reason: describeThrown(outcome.thrown) };
    case "misfit":
      return refusedFor(outcome.issues);
    case "doubled":
      return { reason: oneLine(outcome.error.message) };
  }
}

function refusedFor(issues: Issue[]): Result {
  return { reason: firstOf(issues, 3, describeIssue).join("; "), path: issues[0]?.path };
}

/** A nested value changes whenever its own chain grows. That chain has samples of its own, so it is left out here. */
function portableValue({ value, nested = [] }: Reading): Portable {
  const inner = new Set<unknown>([NESTED, ...nested.map(({ reading }) => reading.value)]);
  // An object is known wherever a transform has moved it. A scalar can be known only in its place.
  const scalars = nested.filter(
    ({ path, reading }) => !isObject(reading.value) && valueAt(value, path) === reading.value,
  );
  const patches = scalars.map(({ path }) => ({ path, value: NESTED }));
  return portable(patched(value, patches), (part) => (inner.has(part) ? NESTED : undefined));
}
