// Reads what wraps another schema: optionals and their kin, pipes and fallbacks.
import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { isTrial, trialOf, useUp } from "./memo.js";
import { askValibot } from "./opinion.js";
import {
  displace,
  gradeOf,
  hasValue,
  inMode,
  MISTAKEN,
  type Outcome,
  type Pass,
  type Reader,
  WRONG,
} from "./outcome.js";
import { wrongType } from "./problems.js";
import { raise } from "./run.js";
import type { Node, Part, Schema, WrapperShape } from "./shape.js";
import { acceptsAnything, hasDefault } from "./traits.js";

/** A default or a fallback. A constant serves every document, so each gets a copy. */
export function supply(setting: unknown, ...args: unknown[]): unknown {
  return typeof setting === "function" ? setting(...args) : copySafely(setting);
}

/** A default is no part of the document, so a chain nested in it has nothing to rewrite. */
export function readDefault(read: Reader, value: unknown, pass: Pass): Outcome {
  return { ...read(value, { ...pass, from: "program", handed: undefined }), nested: undefined };
}

export function wrapperReader(schema: Schema, { passes, refuses }: WrapperShape, read: Reader): Reader {
  return (input, pass) => {
    if (passes.includes(input)) {
      const value = hasDefault(schema) ? supply((schema as Node).default, { value: input }, pass.config) : input;
      return passes.includes(value) ? { value } : readDefault(read, value, pass);
    }
    const outcome = refuses.includes(input) ? { value: input } : read(input, pass);
    return hasValue(outcome, pass) && refuses.includes(outcome.value)
      ? wrongType(schema, outcome.value, pass)
      : outcome;
  };
}

export function pipeReader(parts: Part[], readerOf: (part: Part) => Reader): Reader {
  // A bare v.unknown() before a schema would only copy the value, and so hide it from the memo.
  const startsIdly = parts[1]?.kind === "schema" && acceptsAnything(parts[0] as Part);
  const [first, ...steps] = startsIdly ? parts.slice(1) : parts;
  const readFirst = readerOf(first as Part);
  const stages = steps.map((step): [Reader, Part["kind"]] => [readerOf(step), step.kind]);
  return (input, pass) => {
    const start = pass.memo.length;
    let outcome = readFirst(input, pass);
    let later = pass;
    for (const [read, kind] of stages) {
      if (!hasValue(outcome, pass)) break;
      const mayChange = kind !== "validation";
      if (mayChange) useUp(pass.memo, start);
      if (mayChange && later.from === "parser") later = { ...pass, from: "transform" };
      // Trials share their values, and a transform may change the one that it is given.
      const isShared = kind === "transformation" && isTrial(pass);
      const { value, problems, nested } = read(isShared ? copySafely(outcome.value) : outcome.value, later);
      // A chain that was given something other than the pipe's input has no place in the stored document.
      const isDisplaced = nested && !isSame(input, outcome.value);
      outcome = {
        value,
        problems: joined(outcome.problems, problems),
        nested: joined(outcome.nested, isDisplaced ? displace(nested) : nested),
      };
    }
    return outcome;
  };
}

function joined<Item>(first: Item[] | undefined, second: Item[] | undefined): Item[] | undefined {
  return first && second ? [...first, ...second] : (first ?? second);
}

/**
 * A fallback is for wrong data. Set off by an unknown key, it would trade one dropped key for a whole dropped table.
 * `isCertain` is false for a pipe, which shows the fallback of its first schema whether or not it has one itself.
 */
export function fallbackReader(schema: Schema, read: Reader, isCertain: boolean): Reader {
  const { fallback } = schema as Node;
  return (input, pass) => {
    const quick = read(input, inMode(pass, "quick"));
    if (!quick.problems) return quick;
    const grade = gradeOf(read(input, trialOf(pass)).problems);
    if (grade >= MISTAKEN) {
      // Only valibot knows the issues that a fallback function is given, and whether a pipe has a fallback at all.
      const theirs = grade === WRONG ? askValibot(schema, input, pass.config) : undefined;
      if (theirs && !theirs.issues) {
        return { value: typeof fallback === "function" ? theirs.value : copySafely(theirs.value) };
      }
      if (!theirs && isCertain) return { value: supply(fallback, raise(schema, input, pass.config), pass.config) };
    }
    return pass.mode === "quick" ? quick : read(input, pass);
  };
}
