// Reads unions.
import { isSame } from "../../base/values/differences.js";
import { isTrial, trialOf } from "./memo.js";
import {
  distanceOf,
  gradeOf,
  hasValue,
  inMode,
  type Outcome,
  type Pass,
  type Reader,
  type ReaderOf,
  SOUND,
  WRONG,
} from "./outcome.js";
import { wrongType } from "./problems.js";
import type { Node, Schema } from "./shape.js";
import { hasMessage } from "./traits.js";

export function unionReader(schema: Schema, parts: Schema[], readerOf: ReaderOf): Reader {
  const options = parts.map((part, index) =>
    "fallback" in part ? lastResort(part, readerOf(part), parts.slice(0, index).map(readerOf)) : readerOf(part),
  );
  return (input, pass) => {
    const outcomes = readOptions(options, input, pass);
    const [best] = outcomes;
    const grade = best ? gradeOf(best.problems) : WRONG;
    if (best && (pass.mode === "quick" || !best.problems || (pass.mode === "grade" && grade <= SOUND))) return best;
    const ofRightType = outcomes.find(({ problems }) =>
      problems?.some(({ path, expected }) => path.length || !expected),
    );
    const isWorded = hasMessage(schema) || (pass.mode === "grade" && grade < WRONG);
    return (!isWorded && ofRightType) || wrongType(schema, input, pass, { grade });
  };
}

/** An option with a fallback takes anything, but not what valibot would have given to an earlier one. */
function lastResort(schema: Schema, read: Reader, earlier: Reader[]): Reader {
  const { fallback } = schema as Node;
  return (input, pass) => {
    const outcome = read(input, pass);
    const fellBack =
      !isSame(outcome.value, input) && (typeof fallback === "function" || isSame(outcome.value, fallback));
    const isSound = (other: Reader): boolean => gradeOf(other(input, trialOf(pass)).problems) <= SOUND;
    return fellBack && earlier.some(isSound) ? wrongType(schema, input, pass) : outcome;
  };
}

/** The option that fits or, if none does, those that have something to say, closest first. */
export function readOptions(options: Reader[], input: unknown, pass: Pass): Outcome[] {
  const quick = inMode(pass, "quick");
  let outcomes: Outcome[] = [];
  let foreign: Outcome | undefined;
  for (const read of options) {
    const outcome = read(input, quick);
    const { problems, nested } = outcome;
    // A nested value stays with its own chain, if that is an option too.
    if (!problems && nested?.some(({ isForeign }) => isForeign)) foreign ??= outcome;
    else if (!problems) return [(!nested && foreign) || outcome];
    if (problems?.some(({ final }) => final)) outcomes = [outcome];
  }
  if (foreign) return [foreign];
  return pass === quick ? outcomes : closestFirst(options, input, pass);
}

function closestFirst(options: Reader[], input: unknown, pass: Pass): Outcome[] {
  // If every option kept a value of its own, each level of a recursive union would multiply the work.
  const trial = pass.mode === "grade" && options.length > 1 && !isTrial(pass) ? trialOf(pass) : pass;
  const tried: (Outcome & { read: Reader })[] = [];
  for (const read of options) {
    try {
      tried.push({ ...read(input, trial), read });
    } catch (error) {
      // valibot would have stopped at the option that serves, and never run this one.
      if (!tried.some((outcome) => hasValue(outcome, pass))) throw error;
    }
  }
  // One chain's "too new" stands, unless another knows the marker.
  const rank = ({ problems }: Outcome): number => {
    if (pass.mode !== "grade") return 0;
    if (problems?.some(({ final }) => final)) return WRONG - 0.5;
    return Math.min(gradeOf(problems), distanceOf(problems, true) < 0.3 ? WRONG - 0.6 : WRONG);
  };
  const [best] = tried.sort((a, b) => rank(a) - rank(b) || distanceOf(a.problems, true) - distanceOf(b.problems, true));
  return best && trial !== pass && hasValue(best, pass) ? [best.read(input, pass)] : tried;
}
