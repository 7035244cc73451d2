// Reads unions and variants.
import { getOwn, isTable } from "../values/table.js";
import {
  distanceOf,
  isUsable,
  type Outcome,
  type Pass,
  QUICK,
  REFUSED,
  type Reader,
  type ReaderOf,
  withEffort,
} from "./outcome.js";
import { wrongType } from "./problems.js";
import type { Schema } from "./shape.js";
import { hasMessage, variantOptions, whenAbsent } from "./traits.js";

export function unionReader(schema: Schema, options: Reader[]): Reader {
  return (input, pass) => {
    const outcomes = readOptions(options, input, pass);
    if (outcomes[0] && isUsable(outcomes[0], pass)) return outcomes[0];
    const ofRightType = outcomes.find(({ problems }) =>
      problems?.some(({ path, expected }) => path.length || !expected),
    );

    return (!hasMessage(schema) && ofRightType) || wrongType(schema, input, pass);
  };
}

/** The option that fits or, if none does and the pass wants to know, all of them, closest first. */
function readOptions(options: Reader[], input: unknown, pass: Pass): Outcome[] {
  const quick = withEffort(pass, QUICK);
  for (const read of options) {
    const outcome = read(input, quick);
    if (!outcome.problems) return [outcome];
  }
  const outcomes: Outcome[] = [];
  for (const read of pass.effort ? options : []) {
    try {
      outcomes.push(read(input, pass));
    } catch (error) {
      // valibot would have stopped at the option that serves, and never run this one.
      if (!outcomes.some((outcome) => isUsable(outcome, pass))) throw error;
    }
  }
  const rank = (outcome: Outcome): number => Number(isUsable(outcome, pass));
  return outcomes.sort((a, b) => rank(b) - rank(a) || distanceOf(a.problems) - distanceOf(b.problems));
}

/** As in valibot, an option that a discriminator rules out is never run. */
export function variantReader(schema: Schema, readerOf: ReaderOf): Reader {
  const options = variantOptions(schema).map((option) => ({
    read: readerOf(option.schema),
    tags: option.tags.map(([key, tag]) => ({ key, tag, read: readerOf(tag) })),
  }));
  return (input, pass) => {
    if (!isTable(input)) return wrongType(schema, input, pass);
    const quick = withEffort(pass, QUICK);
    const wrongTags = options.map(({ tags }) =>
      tags.findIndex(({ key, tag, read }) =>
        Object.hasOwn(input, key) ? read(input[key], quick).problems : whenAbsent(tag) === "refuse",
      ),
    );
    const picked = options.filter((_, index) => wrongTags[index] === -1).map(({ read }) => read);
    if (picked.length || !pass.effort) return readOptions(picked, input, pass)[0] ?? REFUSED;

    const furthest = Math.max(...wrongTags);
    const wrong = options.flatMap(({ tags }, index) => (wrongTags[index] === furthest && tags[furthest]) || []);
    const key = wrong[0]?.key ?? "";
    const expected = new Set(wrong.filter((entry) => entry.key === key).map(({ tag }) => tag.expects));
    const { problems = [] } = wrongType(schema, getOwn(input, key), pass, `(${[...expected].join(" | ")})`);
    return { value: undefined, problems: problems.map((problem) => ({ ...problem, path: [key] })) };
  };
}
