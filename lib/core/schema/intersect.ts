// Reads intersects. valibot lets each option drop the keys of the others, and merges what they give.
import type { Path } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import { isPlain, setOwn, type Table } from "../../base/values/table.js";
import { release } from "./memo.js";
import { EXTRA, hasValue, inMode, isSettled, type Outcome, type Problem, type Reader, refuse } from "./outcome.js";
import { messageOr } from "./problems.js";
import type { Schema } from "./shape.js";

/** What `merge` gives for values that disagree. */
const CONFLICT = {};

/** Every option reads the whole input. A key is unknown only if all of them would drop it. */
export function intersectReader(schema: Schema, options: Reader[]): Reader {
  return (input, pass) => {
    const grading = inMode(pass, "grade");
    const start = pass.memo.length;
    const outcomes: Outcome[] = [];
    for (const read of options) {
      // The options may share what they read, as their values become one.
      release(pass.memo, start);
      const outcome = read(input, grading);
      if (pass.mode !== "explain" && isSettled(outcome, grading)) return outcome;
      outcomes.push(outcome);
    }
    const problems = standingProblems(outcomes.map(({ problems = [] }) => problems));
    const outcome: Outcome = { value: undefined, problems: problems.length ? problems : undefined };
    if (!hasValue(outcome, pass)) return outcome;

    outcome.value = outcomes.length ? outcomes.map(({ value }) => value).reduce(merge) : CONFLICT;
    outcome.nested = outcomes.flatMap(({ nested = [] }) => nested);
    if (outcome.value !== CONFLICT) return outcome;
    return refuse([
      { path: [], message: messageOr("the intersected schemas give different values", schema, input, grading) },
    ]);
  };
}

/** Of the problems that each option found, those that no other option makes good. One for each place. */
function standingProblems(byOption: Problem[][]): Problem[] {
  const droppedBy = byOption.map((problems) => new Set(problems.filter(isExtra).map(({ path }) => placeOf(path))));
  // An option drops a key also by dropping a table above it.
  const isDroppedByAll = ({ path }: Problem): boolean =>
    droppedBy.every((places) => path.some((_, last) => places.has(placeOf(path.slice(0, last + 1)))));
  const all = byOption.flat();
  // Of the problems at one place the last stands, so the mildest come first.
  const standing = [...all.filter(isExtra).filter(isDroppedByAll), ...all.filter((problem) => !isExtra(problem))];
  return [...new Map(standing.map((problem) => [placeOf(problem.path), problem])).values()];
}

function isExtra({ grade }: Problem): boolean {
  return grade === EXTRA;
}

function placeOf(path: Path): string {
  return JSON.stringify(path);
}

function merge(a: unknown, b: unknown): unknown {
  if (a === b || a === CONFLICT) return a;
  const bothLists = Array.isArray(a) && Array.isArray(b) && a.length === b.length;
  if (!(bothLists || (isPlain(a) && isPlain(b)))) return isSame(a, b) ? a : CONFLICT;
  const merged = (bothLists ? [...a] : { ...(a as object) }) as Table;
  for (const [key, value] of Object.entries(b as object)) {
    const part = Object.hasOwn(merged, key) ? merge(merged[key], value) : value;
    if (part === CONFLICT) return CONFLICT;
    setOwn(merged, key, part);
  }
  return merged;
}
