// Refuses a transformed value that a step moved or copied to where no offer follows it.
// `(old) => ({ delay: old.wait })` returns 3000, which the new schema would make 3000000. But `{ delay: 3000 }` may be
// a constant too, which probe.ts tells apart.
import type { Path } from "../../../base/error.js";
import { dotted } from "../../../base/text.js";
import { isSame } from "../../../base/values/differences.js";
import { cached, groupBy } from "../../../base/values/maps.js";
import { patched, valueAt } from "../../../base/values/paths.js";
import { getOwn, isObject } from "../../../base/values/table.js";
import type { Version } from "../../chain/types.js";
import { headOf } from "../../chain/version.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import { transforms } from "../../schema/reader.js";
import type { Schema } from "../../schema/shape.js";
import { originOf } from "../origins.js";
import { canStore } from "../round-trip.js";
import { keysOf, reshapes, sketchOf, UNKNOWN } from "./past.js";
import { type Again, type Doubt, stepsOwn } from "./probe.js";
import { type Transformed, transformedParts } from "./transformed.js";
import type { History, Settled } from "./types.js";

/** A part of what the step returned that stands as it is, and that a transform will get. */
interface Literal {
  path: Path;
  returned: unknown;
  fields: Schema[];
  /** The new schema transforms a table or a list around it. */
  isReshaped: boolean;
  isInChain: boolean;
}

type Suspect = Literal & Doubt;

export function transformedTwice(path: Path): TypeError {
  const place = dotted(path) || "the value";
  return new TypeError(`${place} would be transformed twice; take it from the stored form, as with steps: "stored"`);
}

/** Whether an old stored form can be written in the format of `to`. */
export function fitsFormat(stored: unknown, to: Version, { version }: History): boolean {
  return to.format === version.format || stored === undefined || (stored !== UNKNOWN && canStore(stored, to.format));
}

/** The stored form, unless it holds a value that would be transformed twice. */
export function checkMoved(returned: unknown, settled: Settled, to: Version, history: History, again?: Again): unknown {
  const { stored } = settled;
  const suspects = suspectsAmong(literalsIn(returned, settled, to), history);
  if (!suspects.length) return stored;
  const valuesAt = ({ fields }: Literal, input: unknown): unknown[] => history.valuesOf(fields, input, to);
  const wholeWith = (some: Suspect[]): unknown[] =>
    history.valuesOf(
      [to.schema],
      patched(
        stored,
        some.map(({ path, olds }) => ({ path, value: olds[0]?.stored })),
      ),
      to,
    );

  // A suspect matters only if the new schema does to it what the old one did to make it.
  const twice: Suspect[] = [];
  const unharmed: Suspect[] = [];
  const others: Suspect[] = [];
  for (const suspect of suspects) {
    const made = valuesAt(suspect, suspect.returned);
    const isUnharmed = includes(made, suspect.returned);
    const repeats = (old: Transformed): boolean =>
      includes(valuesAt(suspect, old.stored), old.value) ||
      (!isUnharmed && history.valuesOf(old.fields, old.value).some((value) => includes(made, value)));
    if (!distinct(suspect.olds).some(repeats)) others.push(suspect);
    else if (!made.length) throw transformedTwice(suspect.path);
    else (isUnharmed ? unharmed : twice).push(suspect);
  }
  // The transform may be that of the table around it.
  const reshaped = others.filter(({ isReshaped }) => isReshaped);
  const [asIs = [], asStored = []] = reshaped.length ? [wholeWith([]), wholeWith(reshaped)] : [];
  twice.push(...reshaped.filter((suspect) => givesBack(asStored, suspect) && !givesBack(asIs, suspect)));

  // A second expansion of `$TOKEN` changes nothing, but the secret would be stored. There the stored form goes back in.
  const mendable = unharmed.filter(({ olds: [old, ...more], isInChain }) => {
    const isCertain = more.every((other) => isSame(other.stored, old?.stored));
    return isCertain && !isInChain && old?.stored !== UNKNOWN && fitsFormat(old?.stored, to, history);
  });
  const isOwn = stepsOwn([...twice, ...mendable], returned, history, again);
  const wrong = twice.find((suspect) => !isOwn.has(suspect));
  if (wrong) throw transformedTwice(wrong.path);
  const moved = mendable.filter((suspect) => !isOwn.has(suspect));
  const trial = moved.length ? wholeWith(moved) : [];
  const sound = moved.filter((suspect) => trial.length && (suspect.isReshaped || givesBack(trial, suspect)));
  return patched(
    stored,
    sound.map(({ path, olds }) => ({ path, value: olds[0]?.stored })),
  );
}

function includes(values: unknown[], value: unknown): boolean {
  return values.some((other) => isSame(other, value));
}

/** Whether a value of the whole has in this place just what the step returned there. */
export function givesBack(trial: unknown[], { path, returned }: Pick<Literal, "path" | "returned">): boolean {
  return trial.some((value) => isSame(valueAt(value, path), returned));
}

/** One for each schema: the equal items of a long list are all alike. */
const distinct = /* @__PURE__ */ cached((olds: Transformed[]) => [
  ...new Map(olds.map((old) => [old.fields[0], old])).values(),
]);

function literalsIn(returned: unknown, { carried }: Settled, to: Version): Literal[] {
  const found: Literal[] = [];
  const visit = (place: Literal, carriedBelow: Path[], around: unknown[]): void => {
    const { path, returned, fields, isReshaped } = place;
    if (carriedBelow.some(({ length }) => length === path.length) || around.includes(returned)) return;
    if (!isReshaped && !fields.some((field) => transforms(field, to.strict))) return;
    if (!carriedBelow.length) found.push(place);
    if (!isObject(returned)) return;
    const layers = layersOf(fields, returned);
    const chains = layers.filter((shape) => shape.kind === "chain").map((shape) => originOf(returned) ?? headOf(shape));
    layers.push(
      ...layersOf(
        chains.map(({ schema }) => schema),
        returned,
      ),
    );
    const isInReshaped = isReshaped || layers.some(reshapes);
    const isInChain = place.isInChain || chains.length > 0;
    const byKey = groupBy(carriedBelow, (below) => below[path.length]);
    const holders = [...around, returned];
    for (const key of keysOf(returned)) {
      const [part, schemas] = [getOwn(returned, key), fieldsIn(layers, key)];
      const inner = { path: [...path, key], returned: part, fields: schemas, isReshaped: isInReshaped, isInChain };
      visit(inner, byKey.get(key) ?? [], holders);
    }
  };
  visit({ path: [], returned, fields: [to.schema], isReshaped: false, isInChain: false }, carried, []);
  return found;
}

function suspectsAmong(literals: Literal[], history: History): Suspect[] {
  if (!literals.length) return [];
  const keyFor = (value: unknown): string => (isObject(value) ? sketchOf(value) : `${typeof value}\0${String(value)}`);
  const bySketch = groupBy(transformedParts(history), ({ value }) => keyFor(value));
  const oldsFor = (value: unknown): Transformed[] =>
    isObject(value)
      ? (bySketch.get(keyFor(value)) ?? []).filter((old) => isSame(old.value, value))
      : (bySketch.get(keyFor(value)) ?? []);
  return literals.map((literal) => ({ ...literal, olds: oldsFor(literal.returned) })).filter(({ olds }) => olds.length);
}
