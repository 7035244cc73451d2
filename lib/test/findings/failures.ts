// `step-fails` and `downgrade-fails`: a step crashes, returns what the schema refuses, or takes no document at all.
import type { Issue, Path } from "../../base/error.js";
import { describeIssue, describeThrown, firstOf } from "../../base/text.js";
import { groupBy } from "../../base/values/maps.js";
import { messageOf, type Suspect } from "../finding.js";
import { generalPath } from "../generate/plan.js";
import { nameOf, type Step } from "../step.js";
import { outcomeOf, type Trial } from "../trial.js";

export function failures(step: Step, trials: Trial[]): Suspect[] {
  const kind = step.isDown ? "downgrade-fails" : "step-fails";
  const found = [...crashes(step, trials), ...misfits(step, trials), ...refusalOfAll(step, trials)];
  return found.map((failure) => ({ kind, version: step.owner.version, ...failure }));
}

type Failure = Omit<Suspect, "kind" | "version">;

/** One for each place in the code. */
function crashes(step: Step, trials: Trial[]): Failure[] {
  const bySite = groupBy(trials, ({ outcome }) => (outcome?.status === "crashed" ? outcome.site : undefined));
  bySite.delete(undefined);
  return [...bySite].map(([site, [specimen]]) => ({
    specimen: specimen as Trial,
    async explain(stored) {
      const outcome = await outcomeOf(step, stored);
      if (outcome?.status !== "crashed" || outcome.site !== site) return undefined;
      return messageOf(
        `The ${nameOf(step)} crashes with ${(outcome.thrown as Error).name}: ${describeThrown(outcome.thrown)}`,
        "handle such a document, or refuse it with throw new Error(reason).",
      );
    },
  }));
}

/** One for each field that the schema refuses, or for those that it only ever refuses together. */
function misfits(step: Step, trials: Trial[]): Failure[] {
  const placesOf = (issues: Issue[]): string[] => [
    ...new Set(issues.map(({ path }) => JSON.stringify(generalPath(step.to.plan, path)))),
  ];
  const misfitting = trials.flatMap((specimen) =>
    specimen.outcome?.status === "misfit" ? { specimen, places: placesOf(specimen.outcome.issues) } : [],
  );
  const reported = new Set<string>();
  const found: Failure[] = [];
  for (const { specimen, places } of misfitting.sort((a, b) => a.places.length - b.places.length)) {
    const place = places.find((one) => !reported.has(one));
    if (!place) continue;
    for (const one of places) reported.add(one);
    const path = JSON.parse(place) as Path;
    const explain = async (stored: unknown): Promise<string | undefined> => {
      const outcome = await outcomeOf(step, stored);
      if (outcome?.status !== "misfit") return undefined;
      const now = placesOf(outcome.issues);
      if (!now.includes(place) || !now.every((one) => places.includes(one))) return undefined;
      return messageOf(
        `The ${nameOf(step)} returns what version ${step.to.version.version} refuses: ` +
          firstOf(outcome.issues, 3, describeIssue).join("; "),
        "return a value that fits for such a document too, or refuse it with throw new Error(reason).",
      );
    };
    found.push({ specimen, explain, ...(path.length && { path }) });
  }
  return found;
}

/** A downgrade may well refuse everything, to say that there is no way back. */
function refusalOfAll(step: Step, trials: Trial[]): Failure[] {
  const [specimen] = trials;
  if (step.isDown || !specimen || !trials.every(({ outcome }) => outcome?.status === "refused")) return [];
  const explain = async (stored: unknown): Promise<string | undefined> => {
    const outcome = await outcomeOf(step, stored);
    if (outcome?.status !== "refused") return undefined;
    return messageOf(
      `The ${nameOf(step)} refuses every document that was tried, this one with: ${describeThrown(outcome.thrown)}`,
      "correct its condition. If it takes only certain values, give a document that has them in examples.",
    );
  };
  return [{ specimen, explain }];
}
