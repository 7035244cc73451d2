// Reads unions, and chooses among the options of a variant. The first option that reads the input whole wins.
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
    // "port: expected a number" says more than "expected Object | string", unless the author has worded the union.
    const isWorded = hasMessage(schema) || (pass.mode === "grade" && grade < WRONG);
    const telling = isWorded ? undefined : outcomes.find(isOfRightType);
    return telling ?? wrongType(schema, input, pass, { grade });
  };
}

/** Whether an option got past the type of the input, and failed on a part of it or on a check. */
function isOfRightType({ problems = [] }: Outcome): boolean {
  return problems.some(({ path, expected }) => path.length > 0 || !expected);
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
    if (problems) {
      if (problems.some(({ final }) => final)) outcomes = [outcome];
    } else if (nested?.some(({ isForeign }) => isForeign)) {
      // The value came from another chain. If that is an option too, the value stays with it.
      foreign ??= outcome;
    } else {
      return [foreign && !nested ? foreign : outcome];
    }
  }
  if (foreign) return [foreign];
  return pass.mode === "quick" ? outcomes : closestFirst(options, input, pass);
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
  const rank = (outcome: Outcome): number => (pass.mode === "grade" ? gravityOf(outcome) : 0);
  const [best] = tried.sort((a, b) => rank(a) - rank(b) || distanceOf(a.problems, true) - distanceOf(b.problems, true));
  // A trial's value is shared, so the winner reads again for one of its own.
  return best && trial !== pass && hasValue(best, pass) ? [best.read(input, pass)] : tried;
}

// Between MISTAKEN and WRONG: one nested chain's "too new" stands, unless another chain knows the value's marker.
const KNOWN_BY_MARKER = 2.4;
const REFUSED_FOR_GOOD = 2.5;
/** An option closer than this is a nested chain that knows the value's marker: any one fault counts for more. */
const MARKED_DISTANCE = 0.3;

/** An option's grade, with two more steps for nested chains. The mildest speaks for the union. */
function gravityOf({ problems }: Outcome): number {
  if (problems?.some(({ final }) => final)) return REFUSED_FOR_GOOD;
  const isKnown = distanceOf(problems, true) < MARKED_DISTANCE;
  return Math.min(gradeOf(problems), isKnown ? KNOWN_BY_MARKER : WRONG);
}
