// Reads unions, variants and intersects.

import { isSame } from "../values/differences.js";
import { getOwn, isPlain, isTable, setOwn, type Table } from "../values/table.js";
import {
  distanceOf,
  isUsable,
  type Outcome,
  type Pass,
  type Problem,
  QUICK,
  REFUSED,
  type Reader,
  TOLERANT,
  withEffort,
} from "./outcome.js";
import { messageOr, wrongType } from "./problems.js";
import { hasMessage, type Schema } from "./shape.js";

export function unionReader(schema: Schema, options: Reader[], discriminator: string | undefined): Reader {
  return (input, pass) => {
    const quick = withEffort(pass, QUICK);
    for (const read of options) {
      const outcome = read(input, quick);
      if (!outcome.problems) return outcome;
    }
    if (!pass.effort) return REFUSED;

    const outcomes = options.map((read) => read(input, pass));
    outcomes.sort((a, b) => distanceOf(a.problems) - distanceOf(b.problems));
    const usable = outcomes.find((outcome) => isUsable(outcome, pass));
    if (usable) return usable;
    if (discriminator !== undefined && isTable(input))
      return chosenVariant(schema, discriminator, input, outcomes, pass);
    const ofRightType = outcomes.find(({ problems }) =>
      problems?.some(({ path, expected }) => path.length || !expected),
    );
    return (!hasMessage(schema) && ofRightType) || wrongType(schema, input, pass);
  };
}

/** The refusal by the option that the discriminator picks or, if it picks none, of the discriminator. */
function chosenVariant(schema: Schema, key: string, input: Table, outcomes: Outcome[], pass: Pass): Outcome {
  const refusals = outcomes.map(({ problems }) => problems?.find(({ path }) => path[0] === key));
  const chosen = outcomes[refusals.indexOf(undefined)];
  if (chosen) return chosen;
  const expected = [...new Set(refusals.flatMap((refusal) => refusal?.expected ?? []))].sort().join(" | ");
  if (!expected && outcomes[0] && !hasMessage(schema)) return outcomes[0];
  const { problems = [] } = wrongType(schema, getOwn(input, key), pass, `(${expected})`);
  return { value: undefined, problems: problems.map((problem) => ({ ...problem, path: [key] })) };
}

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
