// Tests one chain, from its oldest version to its newest.
import type { Version } from "../index.js";
import { type Exploration, explore } from "./explore.js";
import type { Finding, Suspect } from "./finding.js";
import { failures } from "./findings/failures.js";
import { fieldsLost } from "./findings/field-lost.js";
import { notesOn } from "./findings/notes.js";
import { transformedTwice } from "./findings/transformed-twice.js";
import { untested } from "./findings/untested.js";
import { unwritable } from "./findings/unwritable.js";
import { clamp } from "./generate/bounds.js";
import type { Chance } from "./generate/fast-check.js";
import { learnFrom, learnFromStep } from "./generate/hints.js";
import { type Feature, featuresOf } from "./generate/places.js";
import { nodesOf } from "./generate/plan.js";
import { ofChainAt, type StepCount } from "./report.js";
import { formatOf, type Stage } from "./stage.js";
import { nameOf, type Step, stepBetween } from "./step.js";
import { type Subject, storableIn } from "./subjects.js";
import { type Specimen, type Trial, Trials } from "./trial.js";
import { witness } from "./witness.js";

export interface Settings {
  examples: Map<Version, unknown[]>;
  runs: number | undefined;
  chance: Chance;
  /** An allowed finding needs no smallest document. */
  isAllowed(suspect: Partial<Finding>): boolean;
  onVersion(): void;
}

export interface Examination {
  findings: Finding[];
  steps: StepCount[];
  notes: string[];
  /** For each version, oldest first, the documents that were tried on the step after it. */
  trials: Trials[];
}

export async function examine(subject: Subject, settings: Settings): Promise<Examination> {
  const { stages } = subject;
  const { runs, chance } = settings;
  const ups = stages.slice(1).map((to, index) => stepBetween(stages[index] as Stage, to));
  const isStorable = storableIn(formatOf(subject, subject.head));
  const result: Examination = { findings: [], steps: [], notes: [], trials: [] };
  const suspects = new Map<string, { suspect: Suspect; stage: Stage }>();
  let inherited: Specimen[] = [];

  for (const [index, stage] of stages.entries()) {
    settings.onVersion();
    const examples = settings.examples.get(stage.version) ?? [];
    for (const stored of examples) learnFrom(stage.plan, stored);
    for (const { stored } of inherited) learnFrom(stage.plan, stored, true);
    const exploration = { examples, inherited, runs, chance };
    const [up, ...later] = ups.slice(index);
    const down = stage.version.downgrade && stepBetween(stage, stages[index - 1] as Stage);

    const trials = await tryOut(stage, up, exploration);
    const back = down && (await tryOut(stage, down, exploration));
    result.trials.push(trials);
    result.findings.push(...untested(stage, new Set([...trials.loaded, ...(back?.loaded ?? [])])));

    const found: Suspect[] = [];
    for (const { step, all } of back ? [back, trials] : [trials]) {
      if (!step) continue;
      const seen = all.filter(({ outcome }) => outcome);
      result.steps.push(countOf(step, seen));
      found.push(...failures(step, seen), ...(await transformedTwice(step, seen)));
    }
    if (up) {
      const { suspects: lost, unproven } = await fieldsLost(up, trials.all);
      found.push(...lost, ...(await unwritable([up, ...later], trials.all, isStorable)));
      result.notes.push(...notesOn(nameOf(up) + ofChainAt(subject.nested?.path), trials, unproven));
      inherited = resultsToInherit(trials.all, up.to);
    }
    // The same value may be unwritable from several versions on, and a field lost in several options.
    for (const suspect of found) {
      const { kind, version, path } = suspect;
      suspects.set(JSON.stringify([kind, version, path ?? suspects.size]), { suspect, stage });
    }
  }

  for (const { suspect, stage } of suspects.values()) {
    const { kind, version, path, specimen } = suspect;
    const way = ups.slice(stages.indexOf(specimen.origin.stage), stages.indexOf(stage));
    if (!settings.isAllowed({ kind, version, path })) result.findings.push(await witness(suspect, way, chance.fc));
  }
  return result;
}

async function tryOut(stage: Stage, step: Step | undefined, given: Given): Promise<Trials> {
  if (step?.code.bare) learnFromStep(stage.plan, step.code, step.to.plan, given.chance);
  const trials = new Trials(stage, step);
  await explore(trials, { ...given, runs: given.runs ?? usualRuns(stage, step) });
  return trials;
}

type Given = Omit<Exploration, "runs"> & Pick<Settings, "runs">;

/** A large document costs more, and tries more at once. Without the author's code, no combination is special. */
function usualRuns({ plan }: Stage, step: Step | undefined): number {
  return step?.code.bare ? clamp(Math.round(1500 / nodesOf(plan).length), { least: 30, most: 100 }) : 10;
}

function countOf({ from, to }: Step, seen: Trial[]): StepCount {
  const refused = seen.filter(({ outcome }) => outcome?.status === "refused").length;
  return { from: from.version.version, to: to.version.version, documents: seen.length, refused };
}

/** So many results go on to the next step, besides those of examples and those that show something new. */
const RESULTS_TO_INHERIT = 10;

function resultsToInherit(trials: Trial[], next: Stage): Specimen[] {
  const results = trials.flatMap(({ outcome, origin }) =>
    outcome?.status === "passed" ? { stored: outcome.result, origin } : [],
  );
  const stride = Math.ceil(results.length / RESULTS_TO_INHERIT);
  const shown = new Set<Feature>();
  return results.filter(({ stored, origin }, index) => {
    const known = shown.size;
    for (const feature of featuresOf(next.plan, stored)) shown.add(feature);
    return shown.size > known || origin.source === "example" || index % stride === 0;
  });
}
