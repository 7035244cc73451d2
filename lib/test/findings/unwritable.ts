// `unwritable`: a document loads, but what it becomes cannot be written in the newest format.
import { type Issue, MigrateError, type Path } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import { describeIssue } from "../../base/text.js";
import { patched } from "../../base/values/paths.js";
import { isPlain } from "../../base/values/table.js";
import { type Reading, write } from "../../core/internal.js";
import { messageOf, type Suspect } from "../finding.js";
import { placesIn } from "../generate/places.js";
import { generalPath } from "../generate/plan.js";
import { formatOf, HOLDER, readingOf, type Stage } from "../stage.js";
import { advance, type Step } from "../step.js";
import type { Trial } from "../trial.js";

/** Following every document to the newest version would take time by the square of the chain's length. */
const FOLLOWED_FOR_A_PLACE = 10;

/** `steps` go from the version of the trials to the newest. `isStorable` speaks for the newest format. */
export async function unwritable(
  steps: [Step, ...Step[]],
  trials: Trial[],
  isStorable: (value: unknown) => boolean,
): Promise<Suspect[]> {
  const followed = new Map<string, number>();
  const isWorthFollowing = (result: unknown): boolean =>
    steps.length === 1 ||
    oddPlaces(result, isStorable).some((path) => {
      const place = `${generalPath(steps[0].to.plan, path)}`;
      followed.set(place, (followed.get(place) ?? 0) + 1);
      return (followed.get(place) as number) <= FOLLOWED_FOR_A_PLACE;
    });

  const suspects = new Map<string, Suspect>();
  for (const specimen of trials) {
    if (specimen.outcome?.status !== "passed" || !isWorthFollowing(specimen.outcome.result)) continue;
    for (const { version, path, key } of await realBlockers(steps, specimen.stored)) {
      const explain = async (stored: unknown): Promise<string | undefined> =>
        (await realBlockers(steps, stored)).find((blocker) => blocker.key === key)?.message;
      if (!suspects.has(key))
        suspects.set(key, { kind: "unwritable", version, specimen, explain, ...(path.length && { path }) });
    }
  }
  return [...suspects.values()];
}

/** Where a stored form holds anything but what every format has: text, plain numbers, booleans, lists and tables. */
function oddPlaces(value: unknown, isStorable: (value: unknown) => boolean, path: Path = []): Path[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => oddPlaces(item ?? null, isStorable, [...path, index]));
  if (isPlain(value)) return Object.keys(value).flatMap((key) => oddPlaces(value[key], isStorable, [...path, key]));
  const isOrdinary =
    ["undefined", "string", "boolean"].includes(typeof value) || (Number.isFinite(value) && value !== 0);
  return isOrdinary || isStorable(value) ? [] : [path];
}

interface Blocker {
  version: number;
  path: Path;
  key: string;
  message: string;
  isMinusZero: boolean;
}

/** -0 counts where a plain 0 leads to it, as in `-old.debt`, and not where it takes rounding a tiny negative number. */
async function realBlockers(steps: [Step, ...Step[]], stored: unknown): Promise<Blocker[]> {
  const found = await blockers(steps, stored);
  if (!found.some(({ isMinusZero }) => isMinusZero)) return found;
  const zeros = placesIn(steps[0].from.plan, stored)
    .filter(({ plan, value }) => typeof value === "number" && plan.kind === "leaf" && plan.accepts(0))
    .map(({ path }) => ({ path, value: 0 }));
  const ofZeros = await blockers(steps, patched(stored, zeros));
  return found.filter(({ isMinusZero, key }) => !isMinusZero || ofZeros.some((other) => other.key === key));
}

/** The version to blame is the one from which on the data can no longer be written. */
async function blockers(steps: [Step, ...Step[]], stored: unknown): Promise<Blocker[]> {
  let reading = readingOf(steps[0].from.version, stored);
  let blamed: { stage: Stage; issues: Issue[] } | undefined;
  for (const step of steps) {
    reading &&= await advance(step, reading);
    if (!reading) return [];
    const issues = writingIssues(step.to, reading);
    blamed = issues.length ? (blamed ?? { stage: step.to, issues }) : undefined;
  }
  if (!blamed) return [];
  // If it could not be written before either, an earlier step is to blame, and is reported with that step.
  const [{ from, to }] = steps;
  const before = blamed.stage === to && readingOf(from.version, stored);
  if (before && writingIssues(from, before).length) return [];

  const { stage, issues } = blamed;
  const { version } = stage.version;
  const { name } = formatOf(stage, stage.version);
  return issues.slice(0, 3).map((issue) => {
    const path = generalPath(stage.plan, issue.path);
    const isMinusZero = issue.message.startsWith("-0 ");
    const message = messageOf(
      `This document loads, but as version ${version} it cannot be written as ${name}: ${describeIssue(issue)}`,
      isMinusZero
        ? "write 0 - x in place of -x, or add 0 to the result."
        : `have the step to version ${version} leave that value out, or turn it into one that ${name} has.`,
    );
    return { version, path, key: JSON.stringify([version, path]), message, isMinusZero };
  });
}

function writingIssues(stage: Stage, reading: Reading): Issue[] {
  const place = stage.hostFormat && { around: {}, path: [HOLDER] };
  try {
    write(reading, formatOf(stage, stage.version), boundsOf(undefined), place);
    return [];
  } catch (error) {
    if (!(error instanceof MigrateError && error.code === "invalid-value")) throw error;
    return error.issues.map(({ path, message }) => ({ path: path[0] === HOLDER ? path.slice(1) : path, message }));
  }
}
