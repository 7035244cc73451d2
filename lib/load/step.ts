// One step up or down a chain.
import { MigrateError } from "../error.js";
import type { Problem } from "../schema/outcome.js";
import { describeThrown, listIssues } from "../text.js";
import { copyAll } from "../values/copy.js";
import { defusePromise } from "../values/table.js";
import type { Step, Version } from "../version.js";
import { carry } from "./carry/carry.js";
import { History } from "./carry/history.js";
import { attempt, type Context, causeOf, explain, issuesOf, type LoadPass, newPass, type Reading } from "./reading.js";
import { storedOf } from "./stored.js";

/** A promise only if the context awaits, and a step did. */
export type Eventually<T> = T | Promise<T>;

export const MUST_AWAIT =
  "it awaits, so use tryMigrateAsync, tryMigrateValueAsync, decodeAsync or a file function without Sync";

/** Calls the author's `convert` with both forms of a reading, and reads what it returns as the version `to`. */
export function step(
  old: Reading,
  to: Version,
  convert: Step,
  context: Context,
  isDerived = false,
): Eventually<Reading> {
  const awaits = convert === to.migrateAsync;
  let returned: unknown;
  try {
    if (awaits && !context.awaits) throw MUST_AWAIT;
    const history = isDerived ? undefined : History.of(old, context);
    // Without a history the two forms are equal, and a step that names one parameter is not worth a copy.
    const stored = to["~unary"] && convert === to.migrate && !history && !isDerived ? old.value : storedOf(old);
    returned = convert(old.value as never, stored as never);
    if (awaits) return arriveLater(old, to, returned, history, context);
    if (defusePromise(returned)) throw new TypeError("it returned a promise, but it must be synchronous");
    if (history) returned = carry(returned, to, history);
  } catch (cause) {
    throw stepThrew(old, to, cause);
  }
  return arrive(old, to, returned, context);
}

async function arriveLater(
  old: Reading,
  to: Version,
  promise: unknown,
  history: History | undefined,
  context: Context,
): Promise<Reading> {
  let returned: unknown;
  try {
    returned = history ? carry(await promise, to, history) : await promise;
  } catch (cause) {
    throw stepThrew(old, to, cause);
  }
  return arrive(old, to, returned, context);
}

/** Reads the stored form that a step led to. */
export function arrive(old: Reading, to: Version, stored: unknown, context: Context): Reading {
  const pass = passFor(to, stored, context, old);
  const reading = attempt(to, stored, pass);
  if (!reading.problems) return reading;
  const problems = explain(to, stored, pass);
  throw stepFailed(old, to, `its result does not fit version ${to.version}:`, problems, causeOf(problems));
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

export function stepThrew(old: Reading, to: Version, cause: unknown): MigrateError {
  return stepFailed(old, to, describeThrown(cause), [], cause);
}

function stepFailed(old: Reading, target: Version, reason: string, problems: Problem[], cause: unknown): MigrateError {
  const [from, to, issues] = [old.version.version, target.version, issuesOf(problems)];
  const name = from < to ? "migration" : "downgrade";
  const message = `The ${name} from version ${from} to ${to} failed: ${reason}${listIssues(issues)}`;
  return new MigrateError(message, { code: `${name}-failed`, from, to, issues, cause });
}
