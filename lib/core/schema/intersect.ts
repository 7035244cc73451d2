import type { Path } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import { isPlain, setOwn, type Table } from "../../base/values/table.js";
import { release } from "./memo.js";
import { EXTRA, hasValue, inMode, isSettled, type Outcome, type Problem, type Reader, refuse } from "./outcome.js";
import { messageOr } from "./problems.js";
import type { Schema } from "./shape.js";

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
    const found = outcomes.map(({ problems = [] }) => problems);
    const droppedBy = found.map((problems) => new Set(problems.filter(isExtra).map(({ path }) => placeOf(path))));
    const isDroppedByAll = ({ path }: Problem): boolean =>
      droppedBy.every((places) => path.some((_, last) => places.has(placeOf(path.slice(0, last + 1)))));
    // Of the problems at one place, the last stands; so the mildest come first.
    const standing = [
      ...found.flat().filter((p) => isExtra(p) && isDroppedByAll(p)),
      ...found.flat().filter((p) => !isExtra(p)),
    ];
    const problems = [...new Map(standing.map((problem) => [placeOf(problem.path), problem])).values()];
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
