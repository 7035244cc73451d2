// `v.message`, `v.config` and a fallback inside a fallback keep their settings in a closure, where no reader sees them.
// They matter only when something is wrong, and then valibot is asked what it makes of the same input.

import { asLimit } from "../../base/error.js";
import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { cached } from "../../base/values/maps.js";
import { isObject } from "../../base/values/table.js";
import { shortlist } from "./distance.js";
import { fieldsIn, layersOf } from "./layers.js";
import { type Config, gradeOf, type Problem, type Reader, SOUND } from "./outcome.js";
import { problemOf } from "./problems.js";
import { type Dataset, run } from "./run.js";
import { type Part, type Schema, shapeOf } from "./shape.js";

const MOST_READS_OF_ONE_PART = 200;
/** A string up to this length cannot be parsed into enough levels to matter. */
const LONGEST_HARMLESS_TEXT = 20;
/** Given to valibot as its message for everything. Any other message that comes back is the author's. */
const UNWORDED = "(unworded)";

/** valibot hands its config down to a nested chain's reader, which would otherwise ask again at every level. */
type AskingConfig = Config & { "~isAsking"?: true };

/** valibot's own result, unless that may take too long: in a recursive union, it alone takes exponential time. */
export function askValibot(schema: Schema, input: unknown, config: AskingConfig): Dataset | undefined {
  if (config["~isAsking"] || !isAffordable([schema], input)) return undefined;
  const asking: AskingConfig = { ...config, "~isAsking": true };
  return run(schema, copySafely(input), asking);
}

/** `schemas` has an entry for each time that valibot may read this part. */
function isAffordable(schemas: Schema[], input: unknown): boolean {
  if (schemas.length > MOST_READS_OF_ONE_PART) return false;
  const layers = layersOf(schemas, input, true);
  if (typeof input === "string" && input.length > LONGEST_HARMLESS_TEXT) {
    // What a recursive schema gets from a parsed string cannot be counted beforehand.
    return !layers.some(({ kind, parts }) => kind === "pipe" && parts.slice(1).some(isRecursive));
  }
  if (!layers.length || !isObject(input)) return true;
  const readersOf = (key: string): Schema[] => layers.flatMap((layer) => fieldsIn([layer], key));
  return Object.entries(input).every(([key, part]) => isAffordable(readersOf(key), part));
}

function isRecursive(part: Part): boolean {
  return part.type === "lazy" || shapeOf(part).parts.some(isRecursive);
}

/** A reader that heeds the `v.message` or `v.config` that may be around its schema, and keeps its explanation short. */
export function configured(schema: Schema, read: Reader): Reader {
  const reader: Reader = (input, pass, spareKeys) => {
    const { config } = pass;
    try {
      const outcome = read(input, pass, spareKeys);
      if (pass.mode !== "explain" || !outcome.problems) return outcome;
      const short = shortlist(outcome, schema, input);
      const { problems = [] } = short;
      // valibot has no words for a refusal that is ours alone.
      if (gradeOf(problems) <= SOUND) return short;
      return { ...short, problems: reworded(problems, schema, input, { ...config, message: UNWORDED }) };
    } catch (error) {
      if (config.abortEarly || asLimit(error)) throw error;
      // This throws too, unless valibot was told to stop at the first issue and so never ran the check.
      askValibot(schema, input, config);
      return read(input, { ...pass, config: { ...config, abortEarly: true }, memo: [] }, spareKeys);
    }
  };
  return Object.assign(reader, { bare: read });
}

/**
 * A reader without what `configured` put around it, which saves a call for each part. It serves in a quick pass,
 * where there is nothing to word and a reader further out sees to a throw.
 */
export function bare(read: Reader): Reader {
  return (read as Reader & { bare?: Reader }).bare ?? read;
}

/** The problems, each in the author's words if valibot has such words for the same place. */
function reworded(problems: Problem[], schema: Schema, input: unknown, config: Config): Problem[] {
  try {
    if (!mayBeWorded(schema)) return problems;
    const issues = askValibot(schema, input, config)?.issues ?? [];
    const theirs = issues.filter(({ message }) => !`${message}`.includes(UNWORDED)).map(problemOf);
    return problems.map((problem) => {
      const index = theirs.findIndex(({ path }) => isSame(path, problem.path));
      if (index < 0) return problem;
      const [{ message }] = theirs.splice(index, 1) as [Problem];
      // Ours may be the same words with a hint after them.
      return problem.message.startsWith(message) ? problem : { ...problem, message };
    });
  } catch {
    return problems;
  }
}

/** False if valibot refuses a value of the wrong type in the words that it is given. */
const mayBeWorded = /* @__PURE__ */ cached((schema: Schema): boolean => {
  try {
    return run(schema, Symbol(), { message: UNWORDED }).issues?.[0]?.message !== UNWORDED;
  } catch {
    return true;
  }
});
