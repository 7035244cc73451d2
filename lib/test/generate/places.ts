// Follows a stored form through its plan: which node each part belongs to, and what else could stand there.
import type { Path } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import type { Patch } from "../../base/values/paths.js";
import { getOwn, isObject, isTable } from "../../base/values/table.js";
import { namedPart, type Plan, restOf } from "./plan.js";
import { type Container, fullest, isThere, ofSize, simplest } from "./values.js";

export interface Place {
  plan: Plan;
  path: Path;
  /** `undefined` for a key that is absent. */
  value: unknown;
}

/** Only so many parts of a long list or record are followed. */
const FOLLOWED_PARTS = 4;

/** Every place of a stored form, outermost first. A value that fits several options belongs to each. */
export function placesIn(plan: Plan, value: unknown, path: Path = [], places: Place[] = []): Place[] {
  places.push({ plan, path, value });
  if (value === undefined || plan.kind === "leaf") return places;
  if (plan.kind === "choice") {
    const isSole = plan.options.length === 1;
    for (const option of plan.options) if (isSole || fits(option, value)) placesIn(option, value, path, places);
  } else if (isOfKind(plan, value)) {
    for (const key of [...namedKeys(plan), ...furtherKeys(plan, value).slice(0, FOLLOWED_PARTS)]) {
      const part = namedPart(plan, key) ?? restOf(plan);
      if (part) placesIn(part, getOwn(value, key), [...path, key], places);
    }
  }
  return places;
}

function isOfKind({ kind }: Container, value: unknown): value is object {
  return kind === "list" ? Array.isArray(value) : isTable(value);
}

function namedKeys(plan: Container): Path {
  return [...(plan.kind === "list" ? plan.items : plan.fields).keys()];
}

function furtherKeys(plan: Container, value: object): Path {
  if (plan.kind === "list") return [...(value as unknown[]).keys()].slice(plan.items.length);
  return Object.keys(value).filter((key) => !plan.fields.has(key) && getOwn(value, key) !== undefined);
}

function fits(plan: Plan, value: unknown): boolean {
  if (value === undefined) return plan.isOptional;
  if (plan.kind === "leaf") return plan.accepts(value);
  if (plan.kind === "choice") return !plan.options.length || plan.options.some((option) => fits(option, value));
  if (!isOfKind(plan, value)) return false;
  const rest = restOf(plan);
  return (
    namedKeys(plan).every((key) => fits(namedPart(plan, key) as Plan, getOwn(value, key))) &&
    furtherKeys(plan, value).every((key) => rest && fits(rest, getOwn(value, key)))
  );
}

/** A name for one thing that a document can show: that it has a part or lacks it, a size, or an edge. */
export type Feature = string;

export const presence = ({ id }: Plan): Feature => `${id}`;
export const absence = ({ id }: Plan): Feature => `${id} absent`;
export const edge = ({ id }: Plan, index: number): Feature => `${id} edge ${index}`;

export function featuresOf(places: Place[]): Feature[] {
  const features: Feature[] = [];
  for (const { plan, value } of places) {
    features.push(value === undefined ? absence(plan) : presence(plan));
    if (value === undefined || plan.kind === "choice") continue;
    if (plan.kind === "leaf") {
      const index = isObject(value) ? plan.edges.findIndex((one) => isSame(one, value)) : plan.edges.indexOf(value);
      if (index >= 0) features.push(edge(plan, index));
    } else if (plan.sizes.length > 1 && isOfKind(plan, value)) {
      const size = furtherKeys(plan, value).length;
      if (plan.sizes.includes(size)) features.push(`${plan.id} size ${size}`);
    }
  }
  return features;
}

/** Each way to change a document at one place. */
export function changesAt(place: Place): Patch[] {
  const { plan, path, value } = place;
  const others = otherValues(place).filter((other) => isThere(other) && !isSame(other, value));
  const removal = plan.isOptional && value !== undefined ? [undefined] : [];
  return [...others.slice(0, 1), ...removal, ...others.slice(1)].map((other) => ({ path, value: other }));
}

function otherValues({ plan, value }: Place): unknown[] {
  if (plan.kind === "choice") return plan.options.flatMap((option) => [fullest(option), simplest(option)]);
  if (value === undefined) return [fullest(plan), simplest(plan)];
  if (plan.kind === "leaf") return plan.values;
  const sized = plan.sizes.length > 1 ? [...plan.sizes, ...(plan.probes ?? [])].map((size) => ofSize(plan, size)) : [];
  return [...sized, simplest(plan), ...withOtherKeys(plan, value)];
}

/** A record with its first key renamed to each that is worth trying. */
function withOtherKeys(plan: Container, value: unknown): unknown[] {
  if (plan.kind !== "table" || !plan.rest || !isTable(value)) return [];
  const [first] = furtherKeys(plan, value);
  if (first === undefined) return [];
  return plan.rest.keys.values.map((name) =>
    Object.fromEntries(Object.entries(value).map(([key, part]) => [key === first ? name : key, part])),
  );
}

/** The changes at several places, taking turns, so that every place has its first change early. */
export function changesInTurns(places: Place[]): Patch[] {
  const ranked = places.flatMap((place) => changesAt(place).map((change, turn) => ({ change, turn })));
  return ranked.sort((a, b) => a.turn - b.turn).map(({ change }) => change);
}
