// One stored form, and what a step made of it.
import type { Issue } from "../base/error.js";
import { type Reading, storedOf } from "../core/internal.js";
import { type Feature, featuresOf } from "./generate/places.js";
import { type Document, make, readingOf, type Stage } from "./stage.js";
import { type Outcome, run, type Step } from "./step.js";

/** A stored form that a step is given, and the document that it comes from. */
export interface Specimen {
  stored: unknown;
  origin: Origin;
}

/** A document of the specimen's own version, or of an older one. */
export interface Origin {
  stage: Stage;
  stored: unknown;
  document: Document;
  /** An example is the author's. A random one is hard to read, and is shown only if nothing else will do. */
  source: "example" | "plan" | "random";
}

export interface Trial extends Specimen {
  features: Feature[];
  /** Absent if there is no step, or if the loader would not run it. */
  outcome?: Exclude<Outcome, { status: "passed" }> | { status: "passed"; result: unknown };
  isShadowed: boolean;
}

/** A stored form that makes no document of its version. */
export interface Unfit {
  stored: unknown;
  features: Feature[];
  issues: Issue[];
}

export function isUnfit(attempt: Trial | Unfit): attempt is Unfit {
  return "issues" in attempt;
}

/** The document loads, and its step, if it has one, takes it. */
export function isPassed(attempt: Trial | Unfit): attempt is Trial {
  return !isUnfit(attempt) && !attempt.isShadowed && (attempt.outcome?.status ?? "passed") === "passed";
}

/** Runs a step on documents of its version, once for each, and keeps the trials. */
export class Trials {
  readonly all: Trial[] = [];
  /** The features of all of them, and of those that passed. */
  readonly loaded = new Set<Feature>();
  readonly passed = new Set<Feature>();
  /** How many stored forms were tried, fit or not. */
  attempts = 0;
  /** Also run the step on documents that a later version takes, as a load with a stated version does. */
  ignoresShadow = false;
  readonly #byDocument = new Map<string, Trial>();

  constructor(
    readonly stage: Stage,
    readonly step: Step | undefined,
  ) {}

  async attempt(candidate: unknown, source: Origin["source"] = "plan"): Promise<Trial | Unfit> {
    this.attempts++;
    const made = make(this.stage, candidate);
    if (made.issues)
      return { stored: candidate, features: featuresOf(this.stage.plan, candidate), issues: made.issues };
    const { document, reading } = made;
    const isShadowed = made.isShadowed && !this.ignoresShadow;
    const key = `${isShadowed} ${document}`;
    const known = this.#byDocument.get(key);
    if (known) return known;
    const stored = storedOf(reading);
    const origin = { stage: this.stage, stored, document, source };
    const trial = await this.#keep({ stored, origin }, isShadowed, reading);
    this.#byDocument.set(key, trial);
    return trial;
  }

  /** What an earlier step made counts as it is, even if this version's format could not hold it. */
  async inherit(specimen: Specimen): Promise<void> {
    const reading = readingOf(this.stage.version, specimen.stored);
    if (reading) await this.#keep(specimen, false, reading);
  }

  async #keep(specimen: Specimen, isShadowed: boolean, reading: Reading): Promise<Trial> {
    const trial: Trial = { ...specimen, features: featuresOf(this.stage.plan, specimen.stored), isShadowed };
    if (this.step && !isShadowed) {
      const outcome = await run(this.step, reading, specimen.stored);
      trial.outcome = outcome.status === "passed" ? { status: "passed", result: storedOf(outcome.reading) } : outcome;
    }
    this.all.push(trial);
    const hasPassed = isPassed(trial);
    for (const feature of trial.features) {
      if (this.passed.has(feature)) continue;
      this.loaded.add(feature);
      if (hasPassed) this.passed.add(feature);
    }
    return trial;
  }
}

/** Runs a step on a stored form, and keeps no record. Nothing if the form does not fit. */
export async function outcomeOf(step: Step, stored: unknown): Promise<Outcome | undefined> {
  const reading = readingOf(step.from.version, stored);
  return reading && run(step, reading, stored);
}
