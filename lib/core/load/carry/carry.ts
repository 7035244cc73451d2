// A transform applies once. A step gets a value and returns a stored form, so whatever it merely hands on would be
// transformed again. Such a part is carried over: its old stored form takes its place, if the new schema makes the
// same value of that.
import { demand } from "../../../base/error.js";
import { dotted } from "../../../base/text.js";
import { isSame } from "../../../base/values/differences.js";
import { patched, valueAt } from "../../../base/values/paths.js";
import type { Version } from "../../chain/version.js";
import { isRequired } from "../../schema/traits.js";
import { originOf } from "../origins.js";
import { offersFor } from "./offers.js";
import { UNKNOWN } from "./past.js";
import type { History, Offer } from "./types.js";

// What the schemas of a field say to an offer, from worst to best.
const REFUSED = 0;
const UNPROVEN = 1;
const FITS = 2;
/** A nested chain knows the stored form, and takes it to the version that the new schema names. */
export const CONVERTS = 3;

/** The stored form of version `to` that a step means by what it returned. Offers are tried until the rest hold together. */
export function carry(
  returned: unknown,
  to: Version,
  history: History,
  past = history.recall(returned, history.whole),
  isChainItself?: boolean,
): unknown {
  const { valuesOf } = history;
  const fields = [to.schema];
  const tryOut = (offers: Offer[]): unknown[] => valuesOf(fields, patched(returned, offers), to);
  const verdictOn = (offer: Offer): number => (offer.verdict ??= judge(offer, to, history));
  const holds = (offer: Offer, trial: unknown[]): unknown =>
    offer.verdict === CONVERTS ||
    // Once a list is sorted, the value in this place may be a neighbour's.
    ((offer.past.isMapped || !offer.reshaped.some(Array.isArray)) && givesBack(trial, offer)) ||
    (trial.length && offer.reshaped.length && verdictOn(offer) === FITS);

  const failed: Offer[] = [];
  const withdraw = (offer: Offer): Offer[] => {
    const others = offer.others();
    if (!others.length && !offer.isNested) failed.push(offer);
    return others.flatMap(worthTrying);
  };
  const worthTrying = (offer: Offer): Offer[] => {
    // Another format may not hold the old stored form, so that moves on only where it must.
    const mayStay = to.format !== history.version.format && !offer.isNested && !originOf(offer.past.value);
    if (mayStay && isSame(valuesOf(offer.fields, offer.returned, to), [offer.returned])) return [];
    return offer.value === UNKNOWN ? withdraw(offer) : [offer];
  };

  const whole = { path: [], returned, past, fields, around: [], reshaped: [], isChainItself };
  let offers = offersFor(whole, history).flatMap(worthTrying);
  while (offers.length) {
    const trial = tryOut(offers);
    const failing = new Set(offers.filter((offer) => !holds(offer, trial)));
    // One bad offer spoils its neighbours' trial, so the worst go first.
    const worst = [...failing].reduce((least, offer) => Math.min(least, verdictOn(offer)), CONVERTS);
    // If the step's result is refused without them too, the fault is the step's.
    if (!failing.size || (worst === FITS && !trial.length && !tryOut([]).length)) break;
    offers = offers.flatMap((offer) => (failing.has(offer) && offer.verdict === worst ? withdraw(offer) : offer));
  }

  // Where the new schema would do to a value just what the old one did to make it, refusing is better.
  const repeats = failed.filter(({ returned, past, fields }) =>
    valuesOf(past.fields, returned).some(
      (twice) => !isSame(twice, returned) && valuesOf(fields, returned, to).some((value) => isSame(value, twice)),
    ),
  );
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
  return trial.some((value) => isSame(valueAt(value, path), returned));
}

function judge({ value, returned, fields }: Offer, to: Version, history: History): number {
  if (value === undefined) return fields.some(isRequired) ? REFUSED : UNPROVEN;
  const values = history.valuesOf(fields, value, to);
  if (!values.length) return fields.length ? REFUSED : UNPROVEN;
  return values.every((made) => isSame(made, returned)) ? FITS : UNPROVEN;
}
