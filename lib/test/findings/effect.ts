// Whether a change to a document changes what a step makes of it. A step may make an id or read the clock, so two
// results can differ for no reason. Only a difference that comes again and again counts.
import { isSame } from "../../base/values/differences.js";
import { isObject } from "../../base/values/table.js";
import { storedOf, transforms } from "../../core/internal.js";
import { type Portable, portable } from "../portable.js";
import type { Step } from "../step.js";
import { outcomeOf } from "../trial.js";

/** `"dropped"`: the step returns the change, and a schema with `strict: false` drops it. */
export type Effect = "none" | "result" | "refusal" | "dropped";

/** The stored form counts too: a transform can hide what it was given, in a closure or a private field. */
type Result = { value: Portable; stored: Portable };

/** All that can be said of a result, each with the place that it is about. */
type Facts = Map<string, string>;

/** Two runs might miss a random boolean. */
const RUNS_TO_SEE_NOISE = 8;
/** How often a difference must come again, at a place that also changes by itself. */
const ROUNDS_AMID_NOISE = 12;

export class Effects {
  /** The places whose values were seen to change by themselves. */
  readonly #unsteady = new Set<string>();
  readonly #firstResults = new Map<unknown, Result | undefined>();
  readonly #repeated = new Set<unknown>();

  constructor(readonly step: Step) {}

  get isNoisy(): boolean {
    return this.#unsteady.size > 0;
  }

  /** `base` must be a stored form that the step takes. */
  async of(base: unknown, changed: unknown): Promise<Effect> {
    if (!this.#firstResults.has(base)) this.#firstResults.set(base, await this.#resultOf(base));
    const [before, after] = [this.#firstResults.get(base), await this.#resultOf(changed)];
    if (!before || !after) return "refusal";
    if (isSame(before, after)) return "none";
    // The base comes first and last, so that a clock which moved on in between shows.
    await this.#repeat(base, before);
    const forms = this.isNoisy
      ? await this.#formsThatDiffer(base, changed, factsOf(before), factsOf(after))
      : new Set([isSame(before.value, after.value) ? "stored" : "value"]);
    if (!forms.size) return "none";
    return forms.has("value") || this.step.to.version.strict ? "result" : "dropped";
  }

  async #repeat(base: unknown, first: Result): Promise<void> {
    const runs = this.#repeated.has(base) ? 1 : RUNS_TO_SEE_NOISE;
    this.#repeated.add(base);
    for (let run = 0; run < runs; run++) {
      const again = await this.#resultOf(base);
      if (isSame(first, again)) continue;
      const [facts, others] = [factsOf(first), factsOf(again)];
      for (const [fact, place] of [...facts, ...others])
        if (facts.has(fact) !== others.has(fact)) this.#unsteady.add(place);
    }
  }

  /** Looks for a fact that holds in every run of one document, and in no run of the other. */
  async #formsThatDiffer(base: unknown, changed: unknown, before: Facts, after: Facts): Promise<Set<string>> {
    const telling = new Map([...before, ...after].filter(([fact]) => before.has(fact) !== after.has(fact)));
    for (let round = 0; telling.size && round < ROUNDS_AMID_NOISE; round++) {
      for (const [stored, known] of [[changed, after] as const, [base, before] as const]) {
        const again = factsOf(await this.#resultOf(stored));
        for (const [fact, place] of telling) {
          if (again.has(fact) === known.has(fact)) continue;
          telling.delete(fact);
          this.#unsteady.add(place);
        }
      }
      if ([...telling.values()].some((place) => !this.#unsteady.has(place))) break;
    }
    return new Set([...telling.keys()].map((fact) => (fact.startsWith("value") ? "value" : "stored")));
  }

  async #resultOf(stored: unknown): Promise<Result | undefined> {
    const outcome = await outcomeOf(this.step, stored);
    if (outcome?.status !== "passed") return undefined;
    const { value, version } = outcome.reading;
    const isAsStored = version.strict && !transforms(version.schema, true);
    return { value: portable(value), stored: isAsStored ? null : portable(storedOf(outcome.reading)) };
  }
}

function factsOf(result: Result | undefined): Facts {
  const facts: Facts = new Map();
  const note = (form: string, path: string, value: Portable, place: string): void => {
    if (isObject(value)) {
      facts.set(`${form}${path} is there`, place);
      for (const [key, part] of Object.entries(value))
        note(form, `${path}.${key}`, part, Array.isArray(value) ? place : `${place}.${key}`);
      return;
    }
    facts.set(`${form}${path} = ${typeof value} ${value}`, place);
    // The way to a value may hold a new id.
    facts.set(`${form} has ${typeof value} ${value}`, place);
  };
  for (const [form, value] of Object.entries(result ?? {})) note(form, "", value, "");
  return facts;
}
