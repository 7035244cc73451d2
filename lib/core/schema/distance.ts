// Measures how much of a refused document a schema explains, so that the closest version can say what is wrong.
//
// Both halves count places, not values: `servers.0.port` and `servers.499.port` are the one place `servers.*.port`.
// A schema is the further off, the more places have a problem, and the more places it does not describe at all.
import type { Path } from "../../base/error.js";
import { MOST_PROBLEMS } from "../../base/limits.js";
import { getOwn, isPlain } from "../../base/values/table.js";
import { fieldsIn, layersOf, MOST_FOLLOWED } from "./layers.js";
import type { Outcome, Problem } from "./outcome.js";
import type { Schema, Shape } from "./shape.js";
import { acceptsAnything } from "./traits.js";

// A large document is judged by its upper levels, and by the first items of each list or table.
const MOST_ITEMS = 10;
const MOST_KEYS = 100;
const MOST_SPOTS = 800;
const LONGEST_KEY = 100;

/** A part of a document, with the schemas that may read it. */
interface Spot {
  value: unknown;
  schemas: Schema[];
  /** Its path, with `*` for each item of a list and each key of a record. */
  place: string;
}

/** The problems of one version with a document, with what `distanceOf` needs to rank it among the others. */
export function weighed(problems: Problem[], schema: Schema, document: unknown): Problem[] {
  const root = { value: document, schemas: [schema], place: "" };
  const [first, ...others] = withRepeatsNoted(problems, root);
  // A nested chain has put what it leaves undescribed on its own first problem.
  return first ? [{ ...first, undescribed: (first.undescribed ?? 0) + undescribedIn(root) }, ...others] : [];
}

/** The outcome with no more than MOST_PROBLEMS. Repeats are cut first, so that one common slip hides no other. */
export function shortlist(outcome: Outcome, schema: Schema, input: unknown): Outcome {
  const { problems = [], unlisted = 0 } = outcome;
  if (problems.length <= MOST_PROBLEMS) return outcome;
  const noted = withRepeatsNoted(problems, { value: input, schemas: [schema], place: "" });
  let room = MOST_PROBLEMS - noted.filter(({ isRepeat }) => !isRepeat).length;
  const listed = noted.filter(({ isRepeat }) => !isRepeat || room-- > 0).slice(0, MOST_PROBLEMS);
  return { ...outcome, problems: listed, unlisted: unlisted + problems.length - listed.length };
}

function withRepeatsNoted(problems: Problem[], root: Spot): Problem[] {
  if (problems.length < 2) return problems;
  const seen = new Set<string>();
  return problems.map((problem) => {
    if (problem.isRepeat) return problem;
    const place = placeOf(problem.path, root);
    if (seen.has(place)) return { ...problem, isRepeat: true };
    seen.add(place);
    return problem;
  });
}

function placeOf(path: Path, root: Spot): string {
  return path.reduce((spot, key) => spotAt(key, spot, layersOf(spot.schemas, spot.value)), root).place;
}

function spotAt(key: string | number, { value, place }: Spot, layers: Shape[]): Spot {
  const schemas = fieldsIn(layers, key).slice(0, MOST_FOLLOWED);
  const isOneOfMany = typeof key === "number" || (schemas.some(describes) && !fieldsIn(layers, key, true).length);
  const name = isOneOfMany ? "*" : JSON.stringify(key.slice(0, LONGEST_KEY));
  return { value: getOwn(value, key), schemas, place: `${place}.${name}` };
}

/** How many places the schema says nothing about: unknown keys and all below them, even where it lets them pass. */
function undescribedIn(root: Spot): number {
  const undescribed = new Set<string>();
  const spots = [root];
  for (const spot of spots) {
    const keys = keysOf(spot.value).slice(0, MOST_SPOTS - spots.length);
    if (!keys.length) continue;
    const layers = layersOf(spot.schemas, spot.value);
    // A nested chain answers for its own parts.
    if (layers.some(({ kind }) => kind === "chain")) continue;
    for (const key of keys) {
      const inner = spotAt(key, spot, layers);
      const isNamed = fieldsIn(layers, key, true).length > 0;
      if (!isNamed && !inner.schemas.some(describes)) undescribed.add(inner.place);
      spots.push(inner);
    }
  }
  return undescribed.size;
}

function describes(schema: Schema): boolean {
  return !acceptsAnything(schema);
}

function keysOf(value: unknown): Path {
  if (Array.isArray(value)) return [...value.slice(0, MOST_ITEMS).keys()];
  return isPlain(value) ? Object.keys(value).slice(0, MOST_KEYS) : [];
}
