// Chooses the documents that a step is run on. Most differ at one place from a document that the step takes, so that
// a refusal for one reason hides nothing else.

import { entryOf } from "../base/values/maps.js";
import { isWithin, type Patch, patched } from "../base/values/paths.js";
import { climb } from "./climb.js";
import type { Chance } from "./generate/fast-check.js";
import { absence, changesAt, type Feature, placesIn, presence, walk } from "./generate/places.js";
import type { Leaf } from "./generate/plan.js";
import { randomValues } from "./generate/random.js";
import { fullest, isThere, simplest, tourOf } from "./generate/values.js";
import { goalsOf } from "./goals.js";
import { isPassed, isUnfit, type Specimen, type Trial, type Trials, type Unfit } from "./trial.js";

export interface Exploration {
  /** The stored forms of the author's examples. */
  examples: unknown[];
  /** What the step before made. */
  inherited: Specimen[];
  runs: number;
  chance: Chance;
}

/**
 * How many stored forms may be tried to find the first that passes, and then for each goal, and for all goals. A step
 * that has failed has a finding already, and is not worth as much.
 */
const EFFORT = { first: 1500, afterFailure: 150, goal: 300, goals: 3000 };
/** So many documents have the same kind of value in every field, for a step that asks the same of each. */
const UNIFORM_DOCUMENTS = 30;

export async function explore(trials: Trials, { examples, inherited, runs, chance }: Exploration): Promise<void> {
  const { plan } = trials.stage;
  const search = new Search(trials, runs);
  const starts = [fullest(plan), simplest(plan), ...tourOf(plan)].filter(isThere);
  const begin = async (): Promise<void> => {
    for (const stored of starts) await search.attempt(stored);
    for (const stored of examples) await trials.attempt(stored, "example");
    if (!search.hasPassed()) await search.findFirst(inherited, chance);
  };
  await begin();
  if (trials.all.length && trials.all.every(({ isShadowed }) => isShadowed)) {
    trials.ignoresShadow = true;
    await begin();
  }
  await search.sweep();
  await search.reachGoals();
  for (const stored of randomValues(plan, takenValues(trials), runs, chance)) await trials.attempt(stored, "random");
  for (const specimen of inherited) await trials.inherit(specimen);
}

class Search {
  /** The places that have had all their changes. */
  readonly #swept = new Set<Feature>();
  /** For each feature, the latest attempt that had it and did not pass. */
  readonly #failures = new Map<Feature, Trial | Unfit>();

  constructor(
    readonly trials: Trials,
    readonly runs: number,
  ) {}

  hasPassed(): boolean {
    return this.trials.passed.size > 0;
  }

  #effort(usual: number): number {
    const hasFailed = this.trials.all.some(({ outcome }) => outcome && !["passed", "refused"].includes(outcome.status));
    return hasFailed ? EFFORT.afterFailure : usual;
  }

  async attempt(stored: unknown): Promise<Trial | Unfit> {
    const attempt = await this.trials.attempt(stored);
    if (!isPassed(attempt)) for (const feature of attempt.features) this.#failures.set(feature, attempt);
    return attempt;
  }

  async findFirst(inherited: Specimen[], chance: Chance): Promise<void> {
    const { trials } = this;
    const { plan } = trials.stage;
    const others = [
      ...inherited.map(({ stored }) => stored),
      ...Array.from({ length: UNIFORM_DOCUMENTS }, (_, turn) => [fullest(plan, turn), simplest(plan, turn)]).flat(),
    ];
    for (const stored of others.filter(isThere)) if (isPassed(await trials.attempt(stored))) return;
    for (const stored of [simplest(plan), fullest(plan)].filter(isThere))
      if (await climb(trials, await trials.attempt(stored), this.#effort(EFFORT.first))) return;
    for (const stored of randomValues(plan, () => [], this.runs, chance))
      if (isPassed(await trials.attempt(stored, "random"))) return;
  }

  /** Makes every change at every place, in the first passing document that has the place. */
  async sweep(): Promise<void> {
    const { all, stage } = this.trials;
    // If the step takes nothing, it is still worth knowing which documents there are.
    const isBase = this.hasPassed() ? isPassed : (): boolean => true;
    // The list grows meanwhile: a change may open a part that no document had.
    for (const base of all) {
      if (!isBase(base) || base.features.every((feature) => this.#swept.has(feature))) continue;
      const changes = placesIn(stage.plan, base.stored).flatMap((place) => {
        const feature = place.value === undefined ? absence(place.plan) : presence(place.plan);
        if (this.#swept.has(feature)) return [];
        this.#swept.add(feature);
        return changesAt(place);
      });
      for (const feature of base.features) this.#swept.add(feature);
      for (const batch of inBatches(changes, this.runs)) {
        const together = await this.attempt(patched(base.stored, batch));
        if (batch.length === 1 || (!isUnfit(together) && isBase(together))) continue;
        for (const change of batch) await this.attempt(patched(base.stored, [change]));
      }
    }
  }

  /** A part may pass only together with a change elsewhere. */
  async reachGoals(): Promise<void> {
    const { trials } = this;
    const end = trials.attempts + this.#effort(EFFORT.goals);
    for (const { feature } of goalsOf(trials.stage.plan)) {
      const start = this.#failures.get(feature);
      const reached = this.hasPassed() ? trials.passed : trials.loaded;
      if (!start || reached.has(feature) || trials.attempts >= end) continue;
      if (await climb(trials, start, this.#effort(EFFORT.goal), feature)) await this.sweep();
    }
  }
}

const LARGEST_BATCH = 32;

/** Each change by itself if they are few. Otherwise about `count` batches, of changes at unrelated places. */
function inBatches(changes: Patch[], count: number): Patch[][] {
  const batches: Patch[][] = [];
  const isRelated = (a: Patch, b: Patch): boolean => isWithin(a.path, b.path) || isWithin(b.path, a.path);
  const least = Math.max(count, Math.ceil(changes.length / LARGEST_BATCH));
  let turn = 0;
  const nextFree = (change: Patch): Patch[] | undefined => {
    for (let tried = 0; tried < batches.length; tried++) {
      const batch = batches[turn++ % batches.length] as Patch[];
      if (!batch.some((other) => isRelated(other, change))) return batch;
    }
    return undefined;
  };
  for (const change of changes) {
    const batch = batches.length < least ? undefined : nextFree(change);
    if (batch) batch.push(change);
    else batches.push([change]);
  }
  return batches;
}

function takenValues({ all, stage }: Trials): (leaf: Leaf) => unknown[] {
  const taken = new Map<number, Set<unknown>>();
  for (const { stored } of all.filter(isPassed)) {
    walk(stage.plan, stored, [], (plan, value) => {
      if (plan.kind === "leaf") entryOf(taken, plan.id, () => new Set()).add(value);
    });
  }
  // An object was copied on its way, so it cannot be looked up.
  return ({ id, values }) => values.filter((value) => Object(value) === value || taken.get(id)?.has(value));
}
