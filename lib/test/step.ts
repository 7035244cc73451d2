// Runs one step, up or down, as the loader does, and tells a deliberate refusal from a fault.
import { type Issue, MigrateError } from "../base/error.js";
import { changesOf, documentOf, downgrade, loadAsync, parsedSource, type Reading, upgrade } from "../core/internal.js";
import type { Version } from "../index.js";
import { type Code, codeOf } from "./code.js";
import { readingOf, type Stage } from "./stage.js";
import { isAuthorsOwn, isOfEngineClass, notingErrors, siteOf } from "./thrown.js";

export interface Step {
  from: Stage;
  to: Stage;
  isDown: boolean;
  /** The newer of the two versions, which defines the step. */
  owner: Version;
  /** The author's functions in it. `evolve` may have none. */
  code: Code;
}

export type Outcome =
  | { status: "passed"; reading: Reading }
  /** The step's own `throw`. `site` is the same for all that are thrown from one place. */
  | { status: "refused"; site: string; thrown: unknown }
  | { status: "crashed"; site: string; thrown: unknown }
  /** The schema refuses what the step returned. */
  | { status: "misfit"; issues: Issue[] }
  /** The loader saw that a value would be transformed twice. */
  | { status: "doubled"; error: StepError };

type StepError = MigrateError<"migration-failed" | "downgrade-failed">;

export function stepBetween(from: Stage, to: Stage): Step {
  const isDown = to.version.version < from.version.version;
  const owner = isDown ? from.version : to.version;
  const declared = changesOf(owner)?.map((change) => {
    if (change.kind === "convert") return isDown ? change.back : change.value;
    return change.kind === "add" && !isDown ? change.value : undefined;
  });
  return { from, to, isDown, owner, code: codeOf(declared ?? [functionOf({ owner, isDown })]) };
}

function functionOf({ owner, isDown }: Pick<Step, "owner" | "isDown">): unknown {
  return isDown ? owner.downgrade : (owner.migrate ?? owner.migrateAsync);
}

export function nameOf({ from, to, isDown }: Step): string {
  return `${isDown ? "downgrade" : "step"} from version ${from.version.version} to ${to.version.version}`;
}

/** The reading is used up. `stored` is its stored form. */
export async function run(step: Step, reading: Reading, stored: unknown): Promise<Outcome> {
  const outcome = await runOnce(step, reading);
  if (outcome.status !== "crashed" || !isOfEngineClass(outcome.thrown)) return outcome;
  // It may be the author's own `throw new TypeError(...)`. Only this second run has the globals replaced.
  const fresh = readingOf(step.from.version, stored);
  const again = fresh && (await notingErrors(() => runOnce(step, fresh)));
  return again?.status === "crashed" && isAuthorsOwn(again.thrown) ? { ...outcome, status: "refused" } : outcome;
}

/** As `run`, where it does not matter why a step gives nothing. */
export async function advance(step: Step, reading: Reading): Promise<Reading | undefined> {
  const outcome = await runOnce(step, reading);
  return outcome.status === "passed" ? outcome.reading : undefined;
}

async function runOnce(step: Step, reading: Reading): Promise<Outcome> {
  try {
    return { status: "passed", reading: await convert(step, reading) };
  } catch (error) {
    if (!(error instanceof MigrateError)) throw error;
    if (error.code !== "migration-failed" && error.code !== "downgrade-failed")
      return { status: "crashed", site: error.code, thrown: error };
    if (error.message.includes("would be transformed twice")) return { status: "doubled", error };
    if (error.issues.length) return { status: "misfit", issues: error.issues };
    const thrown = error.cause;
    return { status: isOfEngineClass(thrown) ? "crashed" : "refused", site: siteOf(thrown), thrown };
  }
}

async function convert({ to: { version: to }, isDown }: Step, reading: Reading): Promise<Reading> {
  if (isDown) return downgrade(reading, to.version);
  if (!to.migrateAsync) return upgrade(to, reading);
  return (await loadAsync(to, parsedSource(documentOf(reading)), { version: reading.version.version })).newest;
}

/** Calls the step's function with these two forms, and gives what it returns. Nothing is carried over or checked. */
export async function callBare(step: Step, value: unknown, stored: unknown): Promise<unknown> {
  const call = functionOf(step) as (first: unknown, second: unknown) => unknown;
  try {
    return await (step.owner.steps === "stored" ? call(stored, value) : call(value, stored));
  } catch {
    return undefined;
  }
}
