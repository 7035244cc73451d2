// Looks for a document that passes, by changing one that does not, a place at a time. A change is worth building on if
// it meets an obstacle that was not met before: it may have got past the first of several checks.
import { isWithin, patched } from "../base/values/paths.js";
import { changesInTurns, type Feature, type Place, placesIn } from "./generate/places.js";
import { isPassed, isUnfit, type Trial, type Trials, type Unfit } from "./trial.js";

/** Tries up to `effort` stored forms. With `kept`, only those count that still have this feature. */
export async function climb(trials: Trials, start: Trial | Unfit, effort: number, kept?: Feature): Promise<boolean> {
  const end = trials.attempts + effort;
  const met = new Set([obstacleOf(start)]);
  const from = async (base: Trial | Unfit): Promise<boolean> => {
    for (const places of suspectsFirst(trials, base)) {
      for (const change of changesInTurns(places)) {
        if (trials.attempts >= end) return false;
        const next = await trials.attempt(patched(base.stored, [change]));
        if (kept !== undefined && !next.features.includes(kept)) continue;
        if (isPassed(next)) return true;
        if (isWorse(next, base) || met.has(obstacleOf(next))) continue;
        met.add(obstacleOf(next));
        if (await from(next)) return true;
      }
    }
    return false;
  };
  return isPassed(start) || from(start);
}

function issuesOf(attempt: Trial | Unfit): Unfit["issues"] {
  if (isUnfit(attempt)) return attempt.issues;
  return attempt.outcome?.status === "misfit" ? attempt.outcome.issues : [];
}

function obstacleOf(attempt: Trial | Unfit): string {
  const paths = JSON.stringify(issuesOf(attempt).map(({ path }) => path));
  if (isUnfit(attempt)) return `unfit ${paths}`;
  const { outcome } = attempt;
  return `${outcome?.status} ${outcome && "site" in outcome ? outcome.site : paths}`;
}

function isWorse(next: Trial | Unfit, base: Trial | Unfit): boolean {
  if (isUnfit(next) !== isUnfit(base)) return isUnfit(next);
  return issuesOf(base).length > 0 && issuesOf(next).length > issuesOf(base).length;
}

/** The places that the obstacle probably concerns, and then the others. */
function suspectsFirst({ stage, step }: Trials, base: Trial | Unfit): Place[][] {
  const places = placesIn(stage.plan, base.stored);
  const names = new Set(step?.code.bare.match(/[\w$-]+/g));
  const isSuspect = ({ path }: Place): boolean =>
    issuesOf(base).some((issue) => isWithin(path, issue.path)) ||
    (!isUnfit(base) && names.has(String(path.findLast((key) => typeof key === "string"))));
  return [places.filter(isSuspect), places.filter((place) => !isSuspect(place))];
}
