// One step up or down a chain.
import { demand, MigrateError } from "../../base/error.js";
import { describeThrown, listIssues } from "../../base/text.js";
import { copyAll } from "../../base/values/copy.js";
import { defusePromise } from "../../base/values/table.js";
import type { Context, Reading, Step, Steps, Version } from "../chain/types.js";
import type { Problem } from "../schema/outcome.js";
import { carry } from "./carry/carry.js";
import { historyOf } from "./carry/history.js";
import { dropUnknown } from "./lax.js";
import { attempt, causeOf, explain, issuesOf, type LoadPass, newPass } from "./reading.js";
import { storedOf } from "./stored.js";

/** Why a step fails under a loader that cannot await it. It is the error's `cause`. */
export const MUST_AWAIT =
  "it awaits, so use tryMigrateAsync, tryMigrateValueAsync, decodeAsync or a file function without Sync";

/**
 * How a step is called. Over `"values"` it gets both forms, and what it hands on is carried over; a `"unary"` one
 * names only the first. Over `"stored"` forms it is taken literally.
 */
export type Calling = Steps | "unary";

/**
 * Calls the author's `convert` on a reading, and reads what it returns as the version `to`.
 * Without `convert`, the step is one that awaits.
 */
export function step(
  old: Reading,
  to: Version,
  convert: Step | undefined,
  context: Context,
  calling: Calling,
): Reading {
  if (!convert) throw stepFailed(old, to, MUST_AWAIT);
  let stored: unknown;
  try {
    stored = storedBy(old, to, convert, context, calling);
  } catch (cause) {
    throw stepFailed(old, to, cause);
  }
  return arrive(old, to, stored, context);
}

/** The stored form of the version `to` that a synchronous step makes of a reading. */
export function storedBy(old: Reading, to: Version, convert: Step, context: Context, calling: Calling): unknown {
  const history = calling === "stored" ? undefined : historyOf(old, context);
  // Without a history the two forms are equal, and a step that names one parameter is not worth a copy.
  const returned = call(
    convert,
    calling,
    old.value,
    calling === "unary" && !history ? old.value : formFor(old, to, calling, context),
  );
  demand(!defusePromise(returned), "it returned a promise, but it must be synchronous");
  return history ? carry(returned, to, history, (value) => call(convert, calling, value, storedOf(old))) : returned;
}

/** A step between stored forms has no value to spread, so it is spared the keys that a lax version drops. */
export function formFor(old: Reading, to: Version, calling: Calling, context: Context): unknown {
  const isTidied = calling === "stored" && !old.version.strict && to.strict;
  return isTidied ? dropUnknown(storedOf(old), old.version, context) : storedOf(old);
}

export function call(convert: Step, calling: Calling, value: unknown, stored: unknown): unknown {
  return calling === "stored" ? convert(stored as never, value as never) : convert(value as never, stored as never);
}

/** Reads the stored form that a step led to. */
export function arrive(old: Reading, to: Version, stored: unknown, context: Context): Reading {
  const pass = passFor(to, stored, context, old);
  const reading = attempt(to, stored, pass);
  if (!reading.problems) return reading;
  const problems = explain(to, stored, pass);
  throw stepFailed(old, to, causeOf(problems), `its result does not fit version ${to.version}:`, problems);
}

/** The schema reads a program's own objects, so that they keep their identity. What is stored is a copy. */
export function passFor(version: Version, stored: unknown, context: Context, old?: Reading): LoadPass {
  const pass = newPass(context, "program", old?.nested);
  if (version["~compiled"].transforms) {
    pass.copies = new Map();
    copyAll(stored, pass.copies);
  }
  return pass;
}

export function stepFailed(
  { version: { version: from } }: Reading,
  { version: to }: Version,
  cause: unknown,
  reason = describeThrown(cause),
  problems: Problem[] = [],
): MigrateError {
  const name = from < to ? "migration" : "downgrade";
  const message = `The ${name} from version ${from} to ${to} failed: ${reason}${listIssues(problems)}`;
  return new MigrateError(message, { code: `${name}-failed`, from, to, issues: issuesOf(problems), cause });
}
