// A transform applies once. A step gets a value and returns a stored form, so whatever it merely hands on would be
// transformed again. Such a part is carried over: its old stored form takes its place, if the new schema makes the
// same value of that.
import { demand, type Path } from "../../error.js";
import { fieldsAt, fieldsIn, layersOf } from "../../schema/layers.js";
import type { Schema } from "../../schema/shape.js";
import { whenAbsent } from "../../schema/traits.js";
import { dotted } from "../../text.js";
import { isSame } from "../../values/differences.js";
import { patched, valueAt } from "../../values/paths.js";
import { headsIn, type Version } from "../../version.js";
import { areKin } from "../chain.js";
import { originOf } from "../origins.js";
import type { History } from "./history.js";
import { type Offer, offersFor, type Place } from "./offers.js";
import { reshapes, UNKNOWN } from "./past.js";

// What the schemas of a field say to an offer, from worst to best.
const [REFUSED, UNPROVEN, FITS, CONVERTS] = [0, 1, 2, 3];

/** The stored form of version `to` that a step means by what it returned. */
export function carry(returned: unknown, to: Version, history: History): unknown {
  const past = history.recall(returned, history.whole);
  return settle(returned, to, history, offersFor({ path: [], returned, past, around: [] }, history, settle));
}

/** Tries offers on the whole schema until all that are left hold together. */
function settle(returned: unknown, to: Version, history: History, first: Offer[]): unknown {
  const fieldsOf = (path: Path): Schema[] => fieldsAt(to.schema, returned, path);
  const tryOut = (offers: Offer[]): unknown[] => history.valuesOf([to.schema], patched(returned, offers), to);
  const verdictOn = (offer: Offer): number => (offer.verdict ??= judge(offer, fieldsOf(offer.path), to, history));
  const holds = (offer: Offer, trial: unknown[]): boolean => {
    if (offer.origin && verdictOn(offer) === CONVERTS) return true;
    const reshaped = reshapedAround(offer, to.schema);
    // Once a list is sorted, the value in this place may be a neighbour's.
    const isInPlace = offer.past.isMapped || !reshaped.some(Array.isArray);
    return (
      (isInPlace && givesBack(trial, offer)) || (trial.length > 0 && reshaped.length > 0 && verdictOn(offer) === FITS)
    );
  };

  const failed: Offer[] = [];
  const withdraw = (offer: Offer): Offer[] => {
    const others = offer.others();
    if (!others.length) failed.push(offer);
    return worthTrying(others);
  };
  const worthTrying = (offers: Offer[]): Offer[] =>
    offers.flatMap((offer) => {
      // Another format may not hold the old stored form, so that moves on only where it must.
      const mayStay = to.format !== history.format && !offer.origin && !originOf(offer.past.value);
      if (mayStay && isSame(history.valuesOf(fieldsOf(offer.path), offer.returned, to), [offer.returned])) return [];
      return offer.value === UNKNOWN ? withdraw(offer) : offer;
    });

  let offers = worthTrying(first);
  while (offers.length) {
    const trial = tryOut(offers);
    const failing = offers.filter((offer) => !holds(offer, trial));
    // One bad offer spoils its neighbours' trial, so the worst go first.
    const worst = failing.reduce<number>((least, offer) => Math.min(least, verdictOn(offer)), CONVERTS);
    // If the step's result is refused without them too, the fault is the step's.
    if (!failing.length || (worst === FITS && !trial.length && !tryOut([]).length)) break;
    const going = new Set(failing.filter((offer) => verdictOn(offer) === worst));
    offers = offers.flatMap((offer) => (going.has(offer) ? withdraw(offer) : offer));
  }

  // Where the new schema would do to a value just what the old one did to make it, refusing is better.
  const repeats = failed.filter(({ path, returned, past, origin }) => {
    if (origin) return false;
    const twice = history.valuesOf(past.fields, returned).filter((value) => !isSame(value, returned));
    return twice.some((old) => history.valuesOf(fieldsOf(path), returned, to).some((value) => isSame(value, old)));
  });
  const trial = repeats.length ? tryOut(offers) : [];
  for (const offer of repeats.filter((offer) => !givesBack(trial, offer))) {
    // If a new check refuses the stored form, that check says why.
    const isChecked = offer.verdict === REFUSED && offer.value !== undefined;
    demand(isChecked, `${dotted(offer.path)} would be transformed twice; take it from the stored form`);
    offers.push(offer);
  }
  return patched(returned, offers);
}

function givesBack(trial: unknown[], { path, returned }: Offer): boolean {
  return trial.length > 0 && isSame(valueAt(trial[0], path), returned);
}

/** Those tables and lists around a place that the schema transforms. */
function reshapedAround({ path, around }: Place, schema: Schema): unknown[] {
  let fields = [schema];
  return around.filter((holder, depth) => {
    const layers = fields.flatMap((field) => layersOf(field, holder));
    fields = [...new Set(fieldsIn(layers, path[depth] as string))];
    return layers.some(reshapes);
  });
}

function judge({ value, origin, returned }: Offer, fields: Schema[], to: Version, history: History): number {
  if (origin && headsIn(fields, value).some((head) => areKin(head, origin))) return CONVERTS;
  if (value === undefined) return fields.some((field) => whenAbsent(field) === "refuse") ? REFUSED : UNPROVEN;
  const values = history.valuesOf(fields, value, to);
  if (!values.length) return fields.length ? REFUSED : UNPROVEN;
  return values.every((made) => isSame(made, returned)) ? FITS : UNPROVEN;
}
