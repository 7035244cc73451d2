// What a test could not settle, although it is no finding: a sound step may mean it, and only an example can tell.
import type { Path } from "../../base/error.js";
import { dotted } from "../../base/text.js";
import { ANY_KEY } from "../generate/plan.js";
import { type Goal, goalsOf } from "../goals.js";
import type { Trials } from "../trial.js";

/** `step` names the step. `unproven` are the fields that it uses to no effect that was seen. */
export function notesOn(step: string, trials: Trials, unproven: Path[]): string[] {
  return [
    ...unproven.map((path) => `The ${step} uses ${dotted(path)}, but no value that was tried changed its result.`),
    ...alwaysRefused(trials).map((path) => `The ${step} took no document that has ${dotted(path)}.`),
  ];
}

/** The optional fields, items and values of records that a step was given and never took. */
function alwaysRefused({ stage, passed, all }: Trials): Path[] {
  const refused = new Set(all.flatMap(({ outcome, features }) => (outcome?.status === "refused" ? features : [])));
  const isPart = ({ plan: { isOptional, path }, value }: Goal): boolean =>
    value === undefined && (isOptional || path.at(-1) === 0 || path.at(-1) === ANY_KEY);
  return goalsOf(stage.plan)
    .filter(({ feature, parent }) => refused.has(feature) && !passed.has(feature) && passed.has(parent ?? feature))
    .filter(isPart)
    .map(({ plan }) => plan.path);
}
