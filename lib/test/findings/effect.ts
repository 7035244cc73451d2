// Whether a change to a document changes what a step makes of it. A step may make an id or read the clock, so two
// results can differ for no reason. Only a difference that comes again and again counts.
import { isObject } from "../../base/values/table.js";
import { storedOf, transforms } from "../../core/internal.js";
import { type Portable, portable } from "../portable.js";
import type { Step } from "../step.js";
import { outcomeOf } from "../trial.js";

/** `"dropped"`: the step returns the change, and a schema with `strict: false` drops it. */
export type Effect = "none" | "result" | "refusal" | "dropped";

/** All that can be said of a result, each with the place that it is about. */
type Facts = Map<string, string>;

const RUNS_TO_SEE_NOISE = 8;
/** How often a difference must come again, at a place that also changes by itself. */
const ROUNDS_AMID_NOISE = 12;

export class Effects {
  /** The places whose values were seen to change by themselves. */
  readonly #unsteady = new Set<string>();
  readonly #listened = new Set<unknown>();
  readonly #firstFacts = new Map<unknown, Facts | undefined>();

  constructor(readonly step: Step) {}

  get isNoisy(): boolean {
    return this.#unsteady.size > 0;
  }

  /** `base` must be a stored form that the step takes. */
  async of(base: unknown, changed: unknown): Promise<Effect> {
    if (!this.#firstFacts.has(base)) this.#firstFacts.set(base, await this.#factsOf(base));
    const [before, after] = [this.#firstFacts.get(base), await this.#factsOf(changed)];
    if (!before || !after) return "refusal";
    // For each fact that tells the two apart, whether it is the base that has it.
    const telling = new Map<string, boolean>();
    for (const fact of before.keys()) if (!after.has(fact)) telling.set(fact, true);
    for (const fact of after.keys()) if (!before.has(fact)) telling.set(fact, false);
    if (telling.size) await this.#listen(base);

    const placeOf = (fact: string): string => (before.get(fact) ?? after.get(fact)) as string;
    for (let round = 0; telling.size && round < ROUNDS_AMID_NOISE; round++) {
      // The base comes first and last, so that a clock which moved on in between shows.
      for (const isBase of [false, true]) {
        const again = await this.#factsOf(isBase ? base : changed);
        for (const [fact, isOfBase] of telling) {
          if (again?.has(fact) === (isOfBase === isBase)) continue;
          telling.delete(fact);
          this.#unsteady.add(placeOf(fact));
        }
      }
      if ([...telling.keys()].some((fact) => !this.#unsteady.has(placeOf(fact)))) break;
    }
    if (!telling.size) return "none";
    const isLoaded = this.step.to.version.strict || [...telling.keys()].some((fact) => fact.startsWith("value"));
    return isLoaded ? "result" : "dropped";
  }

  /** Finds the noise that two runs might miss, such as a random boolean. */
  async #listen(base: unknown): Promise<void> {
    if (this.#listened.has(base)) return;
    this.#listened.add(base);
    const first = (await this.#factsOf(base)) ?? new Map();
    for (let run = 1; run < RUNS_TO_SEE_NOISE; run++) {
      const again = await this.#factsOf(base);
      for (const [fact, place] of first) if (!again?.has(fact)) this.#unsteady.add(place);
      for (const [fact, place] of again ?? []) if (!first.has(fact)) this.#unsteady.add(place);
    }
  }

  async #factsOf(stored: unknown): Promise<Facts | undefined> {
    const outcome = await outcomeOf(this.step, stored);
    if (outcome?.status !== "passed") return undefined;
    const facts: Facts = new Map();
    note(facts, "value", "", portable(outcome.reading.value));
    // A transform can hide what it was given, in a closure or a private field, and a lax schema can drop it.
    const { schema, strict } = outcome.reading.version;
    if (!strict || transforms(schema, strict)) note(facts, "stored", "", portable(storedOf(outcome.reading)));
    return facts;
  }
}

function note(facts: Facts, form: string, path: string, value: Portable, place = ""): void {
  if (isObject(value)) {
    facts.set(`${form}${path} is there`, place);
    for (const [key, part] of Object.entries(value))
      note(facts, form, `${path}.${key}`, part, Array.isArray(value) ? place : `${place}.${key}`);
    return;
  }
  facts.set(`${form}${path} = ${typeof value} ${value}`, place);
  // The way to a value may hold a new id.
  facts.set(`${form} has ${typeof value} ${value}`, place);
}
