// A transform applies once. A step gets a value and returns a stored form, so whatever it merely hands on would be
// transformed again. Such a part is carried over: its old stored form takes its place, if the new schema makes the
// same value of that.
import { demand, type Path } from "../error.js";
import { fieldsAt } from "../schema/layers.js";
import type { Schema } from "../schema/shape.js";
import { whenAbsent } from "../schema/traits.js";
import { dotted } from "../text.js";
import { mapParts } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import { type Patch, patched, valueAt } from "../values/paths.js";
import { getOwn, isObject } from "../values/table.js";
import { headsIn, type Version } from "../version.js";
import { areKin } from "./chain.js";
import { noteOrigin, originOf } from "./origins.js";
import { type History, keysOf, type Past, UNKNOWN, withDefault } from "./past.js";

/** A part of what the step returned, and what stood there before. */
interface Place {
  path: Path;
  returned: unknown;
  past: Past;
  /** The tables and lists that hold it. What a step returns may be circular. */
  around: unknown[];
}

/** An old stored form, to stand in a place. */
interface Offer extends Place, Patch {
  path: Path;
  /** It is of this version of a nested chain, which converts it if the new schema names another. */
  origin?: Version;
  /** The offers to make if this one fails. */
  others: () => Offer[];
}

/** The stored form of version `to` that a step means by what it returned. */
export function carry(returned: unknown, to: Version, history: History): unknown {
  const past = history.recall(returned, history.whole);
  return settle(returned, to, history, offersFor({ path: [], returned, past, around: [] }, history));
}

/** Offers for the largest parts that the step left unchanged, and whose stored form is not their value. */
function offersFor(place: Place, history: History, isChainItself = false): Offer[] {
  const { path, returned, past, around } = place;
  const inParts = (): Offer[] =>
    (around.includes(returned) ? [] : keysOf(returned)).flatMap((key) => {
      const part = getOwn(returned, key);
      const before = history.recall(part, history.partOf(past, key));
      return offersFor({ path: [...path, key], returned: part, past: before, around: [...around, returned] }, history);
    });
  const converted = (): Offer[] => {
    const origin = isObject(past.value) ? originOf(past.value) : headsIn(past.fields, past.stored)[0];
    if (!origin || isChainItself) return inParts();
    const inner = {
      returned,
      past: { ...past, stored: withDefault(past), fields: [origin.schema], layers: undefined },
    };
    const stored = settle(returned, origin, history, offersFor({ ...inner, path: [], around: [] }, history, true));
    // A copy may be meant as another version of the chain, so only the very object keeps its origin.
    const value = originOf(returned) === origin ? noteOrigin(stored, origin) : mapParts(stored, (part) => part);
    return [{ ...place, value, origin, others: inParts }];
  };

  if (!isSame(returned, past.value, true)) {
    if (sharesAnEntry(returned, past)) return [{ ...place, value: UNKNOWN, others: () => [] }];
    return isObject(returned) && isObject(past.value) ? converted() : inParts();
  }
  if (isSame(returned, past.stored)) return [];
  const others = (): Offer[] => {
    // The new schema may have changed or dropped the default.
    const stored = withDefault(past);
    const isDefault = stored !== past.stored && stored !== undefined && stored !== null;
    return isDefault ? offersFor({ ...place, past: { ...past, stored } }, history, isChainItself) : converted();
  };
  return [{ ...place, value: past.stored, others }];
}

/** A map or a set is carried over only whole. */
function sharesAnEntry(returned: unknown, { value, stored }: Past): boolean {
  const [now, before] = [returned, value].map((all) => (all instanceof Map || all instanceof Set ? [...all] : []));
  return !!now?.some((entry) => before?.some((other) => isSame(entry, other))) && !isSame(value, stored);
}

/** Tries offers until all that are left hold together. */
function settle(returned: unknown, to: Version, history: History, first: Offer[]): unknown {
  const fieldsOf = ({ path }: Offer): Schema[] => fieldsAt(to.schema, returned, path);
  const tryOut = (offers: Offer[]): unknown[] => history.valuesOf([to.schema], patched(returned, offers), to);
  const givesBack = (trial: unknown[], offer: Offer): boolean =>
    trial.length > 0 && isSame(valueAt(trial[0], offer.path), offer.returned);
  const sure: Offer[] = [];
  const failed: Offer[] = [];
  const refused = new Set<Offer>();
  let doubtful: Offer[] = [];
  const withdraw = (offer: Offer): void => {
    const others = offer.others();
    if (!others.length) failed.push(offer);
    others.forEach(sort);
  };
  const sort = (offer: Offer): void => {
    const fields = fieldsOf(offer);
    // Another format may not hold the old stored form, so that moves on only where it must.
    const mayStay = to.format !== history.format && !offer.origin && !originOf(offer.past.value);
    if (mayStay && isSame(history.valuesOf(fields, offer.returned, to), [offer.returned])) return;
    const verdict = offer.value === UNKNOWN ? "fails" : judge(offer, fields, to, history);
    if (verdict === "refused") refused.add(offer);
    if (verdict === "fails") withdraw(offer);
    else (verdict === "holds" ? sure : doubtful).push(offer);
  };
  first.forEach(sort);

  // These may owe their value to the table around them, so the whole schema decides.
  for (let isStable = !doubtful.length; !isStable; ) {
    const trial = tryOut([...sure, ...doubtful]);
    const blamed = !trial.length && doubtful.some((offer) => refused.has(offer));
    const fails = (offer: Offer): boolean => (blamed ? refused.has(offer) : !givesBack(trial, offer));
    const failing = new Set(doubtful.filter(fails));
    doubtful = doubtful.filter((offer) => !failing.has(offer));
    failing.forEach(withdraw);
    isStable = !failing.size || !doubtful.length;
  }

  const taken = [...sure, ...doubtful];
  // Where the new schema would do to a value just what the old one did to make it, refusing is better.
  const repeats = failed.filter((offer) => {
    const twice = history.valuesOf(offer.past.fields, offer.returned).filter((value) => !isSame(value, offer.returned));
    return (
      twice.length > 0 && history.valuesOf(fieldsOf(offer), offer.returned, to).some((value) => isSame(value, twice[0]))
    );
  });
  const trial = repeats.length ? tryOut(taken) : [];
  for (const offer of repeats.filter((offer) => !givesBack(trial, offer))) {
    // If a new check refuses the stored form, that check says why.
    const isChecked = refused.has(offer) && offer.value !== undefined;
    demand(isChecked, `${dotted(offer.path)} would be transformed twice; take it from the stored form`);
    taken.push(offer);
  }
  return patched(returned, taken);
}

/** What the schemas of the field itself say to an offer. */
function judge(offer: Offer, fields: Schema[], to: Version, history: History): "holds" | "refused" | undefined {
  const { value, origin, returned } = offer;
  if (origin && headsIn(fields, value).some((head) => areKin(head, origin))) return "holds";
  if (value === undefined) return fields.some((field) => whenAbsent(field) === "refuse") ? "refused" : undefined;
  const values = history.valuesOf(fields, value, to);
  if (!values.length) return fields.length ? "refused" : undefined;
  return values.every((made) => isSame(made, returned)) ? "holds" : undefined;
}
