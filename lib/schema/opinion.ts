// `v.message`, `v.config` and a fallback inside a fallback keep their settings in a closure, where no reader sees them.
// They matter only when something is wrong, and then valibot is asked what it makes of the same input.
import { asLimit } from "../error.js";
import { copyAll } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import { isObject } from "../values/table.js";
import { fieldsIn, layersOf } from "./layers.js";
import type { Config, Outcome, Pass, Problem, Reader } from "./outcome.js";
import { problemOf } from "./problems.js";
import { type Dataset, run } from "./run.js";
import { type Action, partsOf, type Schema, shapeOf } from "./shape.js";

const MOST_READS_OF_ONE_PART = 200;
/** Any message but this one is the author's. */
const UNWORDED = { message: "(unworded)" };

// A nested chain would ask again at every level.
let isAsking = false;

/** valibot's own result, unless that may take too long: in a recursive union, it alone takes exponential time. */
export function askValibot(schema: Schema, input: unknown, config: Config): Dataset | undefined {
  if (isAsking || !isAffordable([schema], input)) return undefined;
  isAsking = true;
  try {
    return run(schema, { value: copyAll(input, new Map()) }, config);
  } finally {
    isAsking = false;
  }
}

/** `schemas` has an entry for each time that valibot may read this part. */
function isAffordable(schemas: Schema[], input: unknown): boolean {
  const layers = schemas.flatMap((schema) => layersOf(schema, input, true));
  // What a recursive schema gets from a parsed string cannot be counted beforehand.
  const mayBeParsed = typeof input === "string" && input.length > 20;
  if (mayBeParsed && layers.some((shape) => "steps" in shape && shape.steps.some(isRecursive))) return false;
  if (schemas.length > MOST_READS_OF_ONE_PART) return false;
  const parts = layers.length && isObject(input) ? Object.entries(input) : [];
  return parts.every(([key, part]) => isAffordable(fieldsIn(layers, key), part));
}

function isRecursive(part: Schema | Action): boolean {
  return part.kind === "schema" && (part.type === "lazy" || partsOf(shapeOf(part)).some(isRecursive));
}

/** A reader that heeds the `v.message` or `v.config` that may be around its schema. */
export function configured(schema: Schema, read: Reader): Reader {
  let isWorded: boolean | undefined;
  const reworded = (input: unknown, problems: Problem[], pass: Pass): Problem[] => {
    try {
      isWorded ??= mayBeWorded(schema);
      const { issues = [] } = (isWorded && askValibot(schema, input, { ...pass.config, ...UNWORDED })) || {};
      const theirs = issues.filter(({ message }) => !`${message}`.includes(UNWORDED.message)).map(problemOf);
      return problems.map((problem) => {
        const index = theirs.findIndex(({ path }) => isSame(path, problem.path));
        const { message = "" } = (index >= 0 && theirs.splice(index, 1)[0]) || {};
        return problem.message.startsWith(message) ? problem : { ...problem, message };
      });
    } catch {
      return problems;
    }
  };
  const reader: Reader = (input, pass, spareKeys): Outcome => {
    try {
      const outcome = read(input, pass, spareKeys);
      if (pass.mode !== "explain" || !outcome.problems) return outcome;
      return { ...outcome, problems: reworded(input, outcome.problems, pass) };
    } catch (error) {
      if (pass.config.abortEarly || asLimit(error)) throw error;
      // This throws too, unless valibot was told to stop at the first issue and so never ran the check.
      askValibot(schema, input, pass.config);
      return read(input, { ...pass, config: { ...pass.config, abortEarly: true }, memo: [] }, spareKeys);
    }
  };
  return Object.assign(reader, { bare: read });
}

/** In a quick pass there is nothing to word, and a reader further out sees to a throw. That saves a call for each part. */
export function bare(read: Reader): Reader {
  return (read as Reader & { bare?: Reader }).bare ?? read;
}

/** False if valibot refuses a value of the wrong type in the words that it is given. */
function mayBeWorded(schema: Schema): boolean {
  try {
    return run(schema, { value: Symbol() }, UNWORDED).issues?.[0]?.message !== UNWORDED.message;
  } catch {
    return true;
  }
}
