// Reads what wraps another schema: optionals and their kin, pipes and fallbacks.
import { getDefault, getFallback } from "valibot";
import { copyAll } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import {
  displace,
  isolate,
  isUsable,
  QUICK,
  REFUSED,
  type Reader,
  type ReaderOf,
  readDefault,
  TOLERANT,
  withEffort,
} from "./outcome.js";
import { outcomeOf, valibotIssues, wrongType } from "./problems.js";
import { run } from "./run.js";
import type { Action, Schema, WrapperShape } from "./shape.js";
import { hasDefault } from "./traits.js";

export function wrapperReader(schema: Schema, { passes, refuses }: WrapperShape, read: Reader): Reader {
  return (input, pass) => {
    if (passes.includes(input)) {
      const value = hasDefault(schema) ? getDefault(schema) : input;
      return passes.includes(value) ? { value } : readDefault(read, value, pass);
    }
    const outcome = refuses.includes(input) ? { value: input } : read(input, pass);
    return !outcome.problems && refuses.includes(outcome.value) ? wrongType(schema, outcome.value, pass) : outcome;
  };
}

export function pipeReader(readFirst: Reader, steps: (Schema | Action)[], readerOf: ReaderOf): Reader {
  const readers = steps.map((step) => (step.kind === "schema" ? readerOf(step) : actionReader(step)));
  return (input, pass) => {
    let outcome = readFirst(input, pass);

    for (let index = 0; index < steps.length && isUsable(outcome, pass); index++) {
      const { value, problems, nested } = (readers[index] as Reader)(outcome.value, pass);
      const transformed = nested && !isSame(input, outcome.value);
      outcome = {
        value,
        problems: joined(outcome.problems, problems),
        nested: joined(outcome.nested, transformed ? displace(nested) : nested),
      };
    }
    return outcome;
  };
}

function actionReader(action: Action): Reader {
  return (input, pass) => {
    // A remembered outcome may be used again, so a transform must not change it.
    const value = action.kind === "transformation" && pass.memo.outcomes ? isolate(input, pass.context) : input;
    return outcomeOf(run(action, { typed: true, value }, pass.context.config), pass);
  };
}

function joined<Item>(first: Item[] | undefined, second: Item[] | undefined): Item[] | undefined {
  return first && second ? [...first, ...second] : (first ?? second);
}

/** An unknown key alone does not trigger a fallback: that would trade one dropped key for a whole dropped table. */
export function fallbackReader(schema: Schema, read: Reader): Reader {
  return (input, pass) => {
    const quick = read(input, withEffort(pass, QUICK));
    if (!quick.problems) return quick;
    const tolerant = withEffort(pass, TOLERANT);
    const outcome = read(input, tolerant);
    if (isUsable(outcome, tolerant)) return pass.effort ? outcome : REFUSED;
    const dataset = { typed: false, value: input, issues: valibotIssues(schema, input, outcome.problems ?? []) };
    return { value: copyAll(getFallback(schema, dataset as never, pass.context.config)) };
  };
}
