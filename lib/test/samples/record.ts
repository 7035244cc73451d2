// Makes the entry for a version or a step: a few documents that between them use every field, option and bound.
import { groupBy } from "../../base/values/maps.js";
import { type Feature, featuresOf } from "../generate/places.js";
import type { Plan } from "../generate/plan.js";
import type { Portable } from "../portable.js";
import type { Document, Stage } from "../stage.js";
import type { Step } from "../step.js";
import type { Trial } from "../trial.js";
import { type Sample, sampleDocument } from "./file.js";
import { commonTo } from "./pattern.js";
import { resultOf } from "./result.js";
import { FAR_ZONES, inZone, onAnotherDay } from "./time.js";
import { unlimitedIn } from "./unlimited.js";

/** A document at a bound such as a million characters is tested, but is not for a file that people read. */
const LONGEST_DOCUMENT = 20_000;
/** Enough that a random boolean is all but sure to show both its values. */
const RUNS_OF_A_SAMPLE = 24;

export async function record(stage: Stage, step: Step | undefined, trials: Trial[]): Promise<Sample[]> {
  const own = trials.filter(({ origin }) => origin.stage === stage && origin.document.length <= LONGEST_DOCUMENT);
  const chosen = step ? forStep(step, own) : covering(own, ({ features }) => features);
  const samples: Sample[] = [];
  const grown = new Set<Plan>();
  for (const { origin } of chosen) {
    const value = await patternOf(stage, step, origin.document);
    if (value === undefined) continue;
    const unlimited = step ? [] : unlimitedIn(stage, origin.document, grown);
    samples.push({ document: sampleDocument(origin.document), value, ...(unlimited.length && { unlimited }) });
  }
  return samples;
}

/** Those that it takes must also lead to all that it can return. One more stands for each of its refusals. */
function forStep({ to }: Step, trials: Trial[]): Trial[] {
  const passed = trials.filter(({ outcome }) => outcome?.status === "passed");
  // Negative, so that those of the result differ from those of the document.
  const features = ({ features: own, outcome }: Trial): Feature[] =>
    outcome?.status === "passed" ? [...own, ...featuresOf(to.plan, outcome.result).map((one) => -1 - one)] : own;
  const refusals = groupBy(trials, ({ outcome }) => (outcome?.status === "refused" ? outcome.site : undefined));
  refusals.delete(undefined);
  return [...covering(passed, features), ...[...refusals.values()].map(([first]) => first as Trial)];
}

/** Takes the document that shows the most that is new, until none does. Generated and tidy ones go first. */
function covering(trials: Trial[], featuresIn: (trial: Trial) => Feature[]): Trial[] {
  const shown = new Set<Feature>();
  const chosen = new Set<Trial>();
  for (const source of ["plan", "example", "random"]) {
    let left = trials
      .filter(({ origin }) => origin.source === source)
      .map((trial) => ({ trial, news: featuresIn(trial) }));
    while (true) {
      left = left.map(({ trial, news }) => ({ trial, news: [...new Set(news)].filter((one) => !shown.has(one)) }));
      const best = left.reduce((a, b) => (b.news.length > a.news.length ? b : a), left[0] as (typeof left)[number]);
      if (!best?.news.length) break;
      chosen.add(best.trial);
      for (const feature of best.news) shown.add(feature);
    }
  }
  return trials.filter((trial) => chosen.has(trial));
}

async function patternOf(stage: Stage, step: Step | undefined, document: Document): Promise<Portable | undefined> {
  const once = async (): Promise<Portable | undefined> => (await resultOf(stage, step, document)).value;
  const results: (Portable | undefined)[] = [];
  for (let run = 0; run < RUNS_OF_A_SAMPLE; run++) results.push(await once());
  results.push(await onAnotherDay(once));
  for (const zone of FAR_ZONES) results.push(await inZone(zone, once));
  return results.includes(undefined) ? undefined : commonTo(results as Portable[]);
}
