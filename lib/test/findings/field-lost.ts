// `field-lost`: whatever a field holds, and whether it is there, the author's step makes the same of the document.
import type { Path } from "../../base/error.js";
import { dotted } from "../../base/text.js";
import { differences, isSame } from "../../base/values/differences.js";
import { isWithin, type Patch, patched } from "../../base/values/paths.js";
import { changesOf } from "../../core/internal.js";
import type { Version } from "../../index.js";
import { messageOf, type Suspect } from "../finding.js";
import { absence, changesInTurns, type Place, placesIn, presence } from "../generate/places.js";
import { ANY_KEY, nodesOf, optionsOf, type Plan, partsOf, restOf } from "../generate/plan.js";
import { sizeOf } from "../shrink.js";
import { readingOf } from "../stage.js";
import { nameOf, type Step } from "../step.js";
import { isPassed, outcomeOf, type Trial } from "../trial.js";
import { type Effect, Effects } from "./effect.js";
import { dependsOnUnseen, hasRareCondition, mentionOf, reachOf } from "./uses.js";

export interface Losses {
  suspects: Suspect[];
  /** The fields that the step's code uses, although no value that was tried made a difference. */
  unproven: Path[];
}

/** How many changes to a field are tried: in the first document that has it, in each other, and in all. */
const CHANGES = { first: 100, other: 2, all: 400 };

export async function fieldsLost(step: Step, trials: Trial[]): Promise<Losses> {
  const passed = trials.filter(isPassed);
  const effects = new Effects(step);
  const losses: Losses = { suspects: [], unproven: [] };
  const lostKeys = new Set<unknown>();

  const visit = async (plan: Plan, isField: boolean): Promise<void> => {
    const key = plan.path.at(-1);
    // In a recursion, a field is lost on every level.
    if (plan.isRepeat && isField && lostKeys.has(key)) return;
    const verdict = isField && isAuthors(step, plan) ? await judge(effects, plan, passed) : "kept";
    if (verdict === "kept") for (const part of partsOf(plan)) await visit(part, isFieldOf(plan, part));
    else if (verdict === "unproven") losses.unproven.push(plan.path);
    else if (verdict !== "decides") {
      lostKeys.add(key);
      losses.suspects.push(verdict);
    }
  };
  await visit(step.from.plan, false);
  return losses;
}

/** The items of a list and the values of a record are no fields. The keys that an open table does not name are. */
function isFieldOf(holder: Plan, part: Plan): boolean {
  if (holder.kind === "choice") return false;
  return part !== restOf(holder) || (holder.kind === "table" && !!holder.rest?.keys.isClosed);
}

/** `evolve` keeps or declares the fate of every field but those that it converts. */
function isAuthors({ owner }: Step, { path }: Plan): boolean {
  const changes = changesOf(owner);
  if (!changes) return true;
  return changes.some((change) => {
    if (change.kind !== "convert") return false;
    const converted = [...change.table, change.key];
    return converted.length <= path.length && converted.every((key, depth) => key === null || key === path[depth]);
  });
}

/** `"decides"`: the field only makes the step refuse. */
type Verdict = "kept" | "decides" | "unproven" | Suspect;

async function judge(effects: Effects, field: Plan, passed: Trial[]): Promise<Verdict> {
  const { step } = effects;
  const seen = new Set<Effect>();
  let isForgotten: boolean | undefined;
  for (const { base, change } of changesTo(step, field, passed)) {
    const effect = await effects.of(base.stored, patched(base.stored, [change]));
    if (effect === "result") return "kept";
    seen.add(effect);
    // A step that checks a field and then forgets it has left the new version's field of that name empty.
    isForgotten ??= isLeftEmpty(step, field, passed);
    if (effect === "refusal" && !isForgotten) return "decides";
  }
  const holders = passed.filter(({ features }) => features.includes(presence(field)));
  const [specimen] = holders;
  if (!specimen || !seen.size) return "kept";
  const isSure = isForgotten || seen.has("dropped");
  if (!isSure && (await mayBeUsed(effects, field, holders))) return "unproven";
  return suspectFor(step, field, specimen, seen.has("dropped"));
}

/** Changes to a field that change the value which the step is given, each in a document that the step takes. */
function* changesTo({ from }: Step, field: Plan, passed: Trial[]): Generator<{ base: Trial; change: Patch }> {
  const features = [presence(field), absence(field)];
  let count = 0;
  for (const [index, base] of passed.entries()) {
    if (!features.some((feature) => base.features.includes(feature))) continue;
    const places = placesIn(from.plan, base.stored);
    const { path } = places.find(({ plan }) => plan.id === field.id) as Place;
    const changes = changesInTurns(places.filter((place) => isWithin(place.path, path)));
    // Each document has its turn at other changes.
    const start = count ? (index * CHANGES.other) % changes.length : 0;
    const chosen = [...changes.slice(start), ...changes.slice(0, start)].slice(
      0,
      count ? CHANGES.other : CHANGES.first,
    );
    const before = readingOf(from.version, base.stored)?.value;
    for (const change of chosen) {
      if (!reaches(from.version, base.stored, before, change)) continue;
      yield { base, change };
      if (++count >= CHANGES.all) return;
    }
  }
}

/** Whether a change fits, and shows in the value. A lax schema drops some, and a transform may flatten others. */
function reaches(version: Version, stored: unknown, before: unknown, change: Patch): boolean {
  const after = readingOf(version, patched(stored, [change]));
  const changed = after ? differences(before, after.value).map(({ path }) => path) : [];
  if (!changed.length || changed.some((path) => isWithin(path, change.path) || isWithin(change.path, path)))
    return changed.length > 0;
  // A transform may have moved the field, or a default function may make something new every time.
  const noise = differences(before, readingOf(version, stored)?.value);
  return changed.some((path) => !noise.some((other) => isSame(other.path, path)));
}

function isLeftEmpty({ to }: Step, field: Plan, passed: Trial[]): boolean {
  const namesakes = nodesOf(to.plan).filter(({ path }) => isSame(path, field.path));
  const isFilled = ({ outcome }: Trial): boolean =>
    outcome?.status === "passed" &&
    placesIn(to.plan, outcome.result).some(({ plan, value }) => value !== undefined && namesakes.includes(plan));
  return namesakes.length > 0 && !passed.some(isFilled);
}

/** So many documents are run to see whether the step asks for a field. */
const WATCHED_DOCUMENTS = 30;

async function mayBeUsed({ step, isNoisy }: Effects, field: Plan, holders: Trial[]): Promise<boolean> {
  const { code, from, owner } = step;
  const key = field.path.at(-1);
  const isOpen = optionsOf(field).some((option) => option.kind !== "leaf" || !option.isClosed);
  if (key === ANY_KEY || !(isNoisy || dependsOnUnseen(code) || hasRareCondition(code, isOpen))) return false;
  // A conversion is given the field itself, under any name.
  if (changesOf(owner)) return true;
  const mention = typeof key === "string" ? mentionOf(code, key) : "none";
  const hasNamesake = nodesOf(from.plan).some(({ path }) => path.at(-1) === key && !isSame(path, field.path));
  if (mention === "uses" && !hasNamesake) return true;
  if (mention === "names") return false;
  // A helper may use it. Every value of a boolean or a picklist was tried, though.
  for (const { stored } of mention === "uses" || isOpen || isNoisy ? holders.slice(0, WATCHED_DOCUMENTS) : []) {
    const reach = await reachOf(step, stored, (placeOf(step, field, stored) as Place).path);
    if (reach === "asked" || (reach === "aside" && mention === "uses")) return true;
  }
  return false;
}

function placeOf({ from }: Step, field: Plan, stored: unknown): Place | undefined {
  return placesIn(from.plan, stored).find(({ plan, value }) => plan.id === field.id && value !== undefined);
}

function suspectFor(step: Step, field: Plan, specimen: Trial, isDropped: boolean): Suspect {
  const { version } = step.owner;
  const name =
    field.path.at(-1) === ANY_KEY
      ? `Any further key of ${dotted(field.path.slice(0, -1)) || "the document"}`
      : dotted(field.path);
  const message = isDropped
    ? messageOf(
        `${name} is lost: the ${nameOf(step)} returns it where version ${version}, with strict: false, drops it.`,
        "return it under a key that the schema has.",
      )
    : messageOf(
        `${name} is lost: it has no effect on what the ${nameOf(step)} returns.`,
        "hand it on. If it is meant to go, remove it with evolve, or allow this finding." +
          (dependsOnUnseen(step.code) ? " If a helper uses it only for certain values, give those in examples." : ""),
      );
  // An empty string or list would show nothing being lost.
  const shown = placeOf(step, field, specimen.stored)?.value;
  const explain = async (stored: unknown): Promise<string | undefined> => {
    const value = placeOf(step, field, stored)?.value;
    const isTelling = Object(shown) === shown ? sizeOf(value) > sizeOf([]) || isSame(value, shown) : value === shown;
    return isTelling && (await outcomeOf(step, stored))?.status === "passed" ? message : undefined;
  };
  return { kind: "field-lost", version, path: field.path, specimen, explain };
}
