import { isSame } from "../values/differences.js";
import { isPlain, setOwn, type Table } from "../values/table.js";
import { isUsable, type Outcome, type Problem, type Reader, TOLERANT, withEffort } from "./outcome.js";
import { messageOr } from "./problems.js";
import type { Schema } from "./shape.js";

/** Every option reads the whole input. A key is unknown only if all of them would drop it. */
export function intersectReader(schema: Schema, options: Reader[]): Reader {
  return (input, pass) => {
    const tolerant = withEffort(pass, TOLERANT);
    const outcomes = options.map((read) => read(input, tolerant));
    const droppedBy = outcomes.map(({ problems = [] }) => new Set(problems.filter((p) => p.dropped).map(placeOf)));
    const isDroppedByAll = ({ path }: Problem): boolean =>
      droppedBy.every((places) => path.some((_, last) => places.has(placeOf({ path: path.slice(0, last + 1) }))));
    const standing = outcomes.flatMap(({ problems = [] }) => problems).filter((p) => !p.dropped || isDroppedByAll(p));
    const problems = [...new Map(standing.map((problem) => [placeOf(problem), problem])).values()];
    const outcome: Outcome = { value: undefined, problems: problems.length ? problems : undefined };
    if (!isUsable(outcome, pass)) return outcome;

    outcome.value = outcomes.length ? outcomes.map(({ value }) => value).reduce(merge) : CONFLICT;
    outcome.nested = outcomes.flatMap(({ nested = [] }) => nested);
    if (outcome.value !== CONFLICT) return outcome;
    const message = messageOr("the intersected schemas give different values", schema, input, tolerant);
    return { value: undefined, problems: [{ path: [], message }] };
  };
}

function placeOf({ path }: Pick<Problem, "path">): string {
  return JSON.stringify(path);
}

const CONFLICT = {};

function merge(a: unknown, b: unknown): unknown {
  const bothLists = Array.isArray(a) && Array.isArray(b);
  if (a === CONFLICT || !(bothLists || (isPlain(a) && isPlain(b))))
    return a !== CONFLICT && isSame(a, b) ? a : CONFLICT;
  const merged = (bothLists ? [...a] : { ...(a as object) }) as Table;
  for (const [key, value] of Object.entries(b as object)) {
    const part = Object.hasOwn(merged, key) ? merge(merged[key], value) : value;
    if (part === CONFLICT) return CONFLICT;
    setOwn(merged, key, part);
  }
  return merged;
}
