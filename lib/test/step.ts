// Runs one step, up or down, as the loader does, and tells a deliberate refusal from a fault.
import { type Issue, MigrateError } from "../base/error.js";
import { describeThrown } from "../base/text.js";
import { changesOf, documentOf, downgrade, loadAsync, parsedSource, type Reading, upgrade } from "../core/internal.js";
import type { Version } from "../index.js";
import { type Code, codeOf } from "./code.js";
import type { Stage } from "./stage.js";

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

/** The reading is used up. */
export async function run(step: Step, reading: Reading): Promise<Outcome> {
  try {
    return { status: "passed", reading: await convert(step, reading) };
  } catch (error) {
    if (!(error instanceof MigrateError)) throw error;
    if (error.code !== "migration-failed" && error.code !== "downgrade-failed")
      return { status: "crashed", site: error.code, thrown: error };
    if (error.message.includes("would be transformed twice")) return { status: "doubled", error };
    if (error.issues.length) return { status: "misfit", issues: error.issues };
    const thrown = error.cause;
    return { status: isCrash(thrown, step.code) ? "crashed" : "refused", site: siteOf(thrown), thrown };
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

const ENGINE_ERRORS = ["TypeError", "RangeError", "ReferenceError", "SyntaxError", "URIError", "EvalError"];

/** The language's own errors are crashes, unless the step's code spells out that very one. */
function isCrash(thrown: unknown, { errors }: Code): boolean {
  // By name, because a test runner's sandbox has classes of its own.
  const { constructor: type, message } = Object(thrown) as Error;
  const isOwn = errors.some(({ name, words }) => name === type?.name && words && `${message}`.includes(words));
  return ENGINE_ERRORS.includes(type?.name) && !isOwn;
}

const FRAMES_OF_A_SITE = 2;

/** The innermost calls that are not the platform's. A message would not do: it may quote the document. */
function siteOf(thrown: unknown): string {
  const { stack } = Object(thrown) as Error;
  const frames = `${stack}`.split("\n").filter((line) => /:\d+:\d+\)?$/.test(line) && !line.includes("node:"));
  return frames.length ? frames.slice(0, FRAMES_OF_A_SITE).join() : describeThrown(thrown).slice(0, 12);
}
