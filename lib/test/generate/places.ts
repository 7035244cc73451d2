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
export function placesIn(plan: Plan, stored: unknown): Place[] {
  const places: Place[] = [];
  walk(plan, stored, [], (node, value, path) => places.push({ plan: node, path: [...path], value }));
  return places;
}

/** `path` changes as the walk goes on. */
export function walk(
  plan: Plan,
  value: unknown,
  path: Path,
  visit: (plan: Plan, value: unknown, path: Path) => void,
): void {
  visit(plan, value, path);
  if (value === undefined || plan.kind === "leaf") return;
  if (plan.kind === "choice") {
    const isSole = plan.options.length === 1;
    for (const option of plan.options) if (isSole || fits(option, value)) walk(option, value, path, visit);
    return;
  }
  if (!isOfKind(plan, value)) return;
  const enter = (part: Plan, key: string | number): void => {
    path.push(key);
    walk(part, getOwn(value, key), path, visit);
    path.pop();
  };
  (plan.kind === "list" ? plan.items : plan.fields).forEach(enter);
  const rest = restOf(plan);
  if (rest) for (const key of furtherKeys(plan, value).slice(0, FOLLOWED_PARTS)) enter(rest, key);
}

function isOfKind({ kind }: Container, value: unknown): value is object {
  return kind === "list" ? Array.isArray(value) : isTable(value);
}

function namedKeys(plan: Container): Path {
  return [...(plan.kind === "list" ? plan.items : plan.fields).keys()];
}

function furtherKeys(plan: Container, value: object): Path {
  if (plan.kind === "list") return (value as unknown[]).map((_, index) => index).slice(plan.items.length);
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

/** Stands for one thing that a document can show: that it has a part or lacks it, or one of its edges or sizes. */
export type Feature = number;

const FEATURES_OF_A_NODE = 2 ** 16;

export const presence = ({ id }: Plan): Feature => id * FEATURES_OF_A_NODE;
export const absence = (plan: Plan): Feature => presence(plan) + 1;
export const edge = (plan: Plan, index: number): Feature => presence(plan) + 2 + index;

export function featuresOf(plan: Plan, stored: unknown): Feature[] {
  const features: Feature[] = [];
  walk(plan, stored, [], (node, value) => {
    features.push(value === undefined ? absence(node) : presence(node));
    const index = value === undefined ? -1 : edgeIndex(node, value);
    if (index >= 0) features.push(edge(node, index));
  });
  return features;
}

function edgeIndex(plan: Plan, value: unknown): number {
  if (plan.kind === "choice") return -1;
  if (plan.kind === "leaf")
    return isObject(value) ? plan.edges.findIndex((one) => isSame(one, value)) : plan.edges.indexOf(value);
  return plan.sizes.length > 1 && isOfKind(plan, value) ? plan.sizes.indexOf(furtherKeys(plan, value).length) : -1;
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
  if (plan.kind === "leaf") return plan.isRepeat ? plan.values.slice(0, 2).concat(plan.edges) : plan.values;
  const sized = plan.sizes.length > 1 ? [...plan.sizes, ...(plan.probes ?? [])].map((size) => ofSize(plan, size)) : [];
  return [...sized, simplest(plan), ...withOtherKeys(plan, value)];
}

/** A record with its first key renamed to each that is worth trying, and with each value under all sought keys. */
function withOtherKeys(plan: Container, value: unknown): unknown[] {
  if (plan.kind !== "table" || !plan.rest || !isTable(value)) return [];
  const [first] = furtherKeys(plan, value);
  if (first === undefined) return [];
  const { sought = [], rest } = plan;
  const renamed = [...rest.keys.values, ...sought].map((name) =>
    Object.fromEntries(Object.entries(value).map(([key, part]) => [key === first ? name : key, part])),
  );
  const parts = sought.length && rest.values.kind === "leaf" ? rest.values.values : [];
  return [...renamed, ...parts.map((part) => ({ ...value, ...Object.fromEntries(sought.map((key) => [key, part])) }))];
}

/** The changes at several places, taking turns, so that every place has its first change early. */
export function changesInTurns(places: Place[]): Patch[] {
  const ranked = places.flatMap((place) => changesAt(place).map((change, turn) => ({ change, turn })));
  return ranked.sort((a, b) => a.turn - b.turn).map(({ change }) => change);
}
