// Carry-over: a transform applies once, though a step gets a value and must return a stored form.
//
// In: what a step returned, and the history of what it was given. Out: the stored form that the step meant.
// Say `wait` is stored as 3, and a transform makes 3000 of it. The step `(old) => ({ ...old, retries: 1 })` returns
// `{ wait: 3000, retries: 1 }`, which would be read as 3000000. This folder makes it `{ wait: 3, retries: 1 }`.
//
// history.ts notes both forms of each old part before the step runs. offers.ts finds the parts that came back
// unchanged, and offers their old stored forms. This file keeps the offers that the new schema bears out.
// What is left may still be a transformed value under another key, which moved.ts refuses.
//
//   types.ts                       the terms, such as a part's past and an offer; read it next
//   past.ts, parts.ts              what one old part was stored as, and the same for the parts inside it
//   nested.ts, generated.ts        values of nested chains, and defaults that a function made
//   transformed.ts, literals.ts    what moved.ts compares: old transformed values, and the step's other results
//   probe.ts                       calls the step again, to tell a moved value from an equal constant

import type { Path } from "../../../base/error.js";
import { isSame } from "../../../base/values/differences.js";
import { patched } from "../../../base/values/paths.js";
import type { Version } from "../../chain/types.js";
import { isRequired } from "../../schema/traits.js";
import { originOf } from "../origins.js";
import { checkMoved, fitsFormat, givesBack, transformedTwice } from "./moved.js";
import { offersFor } from "./offers.js";
import { UNKNOWN } from "./past.js";
import type { Again } from "./probe.js";
import type { History, Offer, Past, Search, Settled, Verdict } from "./types.js";

const WORST_FIRST: Verdict[] = ["refused", "unproven", "fits"];

/** The stored form of version `to` that a step means by what it returned. `again` calls the step with another value. */
export function carry(returned: unknown, to: Version, history: History, again?: Again): unknown {
  return checkMoved(
    returned,
    settle(returned, to, history, history.recall(returned, history.whole), false),
    to,
    history,
    again,
  );
}

/** One step's result on its way to a stored form. */
interface Case {
  returned: unknown;
  to: Version;
  history: History;
  /** The offers that failed with nothing to take their place. */
  failed: Offer[];
}

function settle(returned: unknown, to: Version, history: History, past: Past, isChainItself: boolean): Settled {
  const search: Search = { history, settle: (part, inner, itsPast) => settle(part, inner, history, itsPast, true) };
  const whole = { path: [], returned, past, fields: [to.schema], around: [], reshaped: [], isChainItself };
  const open: Case = { returned, to, history, failed: [] };
  const offers = keepSound(worthTrying(offersFor(whole, search), open), open);
  const all = [...offers, ...againstRepeats(offers, open)];
  const placesOf = ({ path, carried = [[]] }: Offer): Path[] => carried.map((inner) => [...path, ...inner]);
  return { stored: patched(returned, all), carried: all.flatMap(placesOf) };
}

/** The value that the new schema makes of the result with these offers in it: a list of one, or of none. */
function trialOf(offers: Offer[], { returned, to, history }: Case): unknown[] {
  return history.valuesOf([to.schema], patched(returned, offers), to);
}

/** Reads the result with all offers in it, replaces those that fail, and repeats that until none does. */
function keepSound(first: Offer[], open: Case): Offer[] {
  let offers = first;
  while (offers.length) {
    const trial = trialOf(offers, open);
    const failing = offers.filter((offer) => !holds(offer, trial, open));
    // One offer that the schema refuses makes all fail, so only those with the worst verdict are given up.
    const verdicts = new Set(failing.map((offer) => verdictOn(offer, open)));
    const worst = WORST_FIRST.find((verdict) => verdicts.has(verdict));
    if (!worst) break;
    // If the result is refused without any offer too, the fault is the step's.
    if (worst === "fits" && !trial.length && !trialOf([], open).length) break;
    const givenUp = new Set(failing.filter(({ verdict }) => verdict === worst));
    offers = offers.flatMap((offer) => (givenUp.has(offer) ? replacementsFor(offer, open) : [offer]));
  }
  return offers;
}

function holds(offer: Offer, trial: unknown[], open: Case): boolean {
  if (offer.verdict === "converts") return true;
  // Once a list is sorted, the value in this place may be a neighbour's.
  const keepsItsPlace = offer.past.isMapped || !offer.reshaped.some(Array.isArray);
  if (keepsItsPlace && givesBack(trial, offer)) return true;
  // A transform around it may put it anywhere, so the field's own schema must do.
  return trial.length > 0 && offer.reshaped.length > 0 && verdictOn(offer, open) === "fits";
}

function replacementsFor(offer: Offer, open: Case): Offer[] {
  const others = offer.others();
  if (!others.length && !offer.isNested) open.failed.push(offer);
  return worthTrying(others, open);
}

function worthTrying(offers: Offer[], open: Case): Offer[] {
  return offers.flatMap((offer) => {
    if (mustStay(offer, open)) return worthTrying(offer.others(), open);
    return offer.value === UNKNOWN ? replacementsFor(offer, open) : [offer];
  });
}

/** Whether the new format cannot hold the old stored form, and what the step returned gives the same value. */
function mustStay({ value, isNested, past, fields, returned }: Offer, { to, history }: Case): boolean {
  if (isNested || originOf(past.value) || fitsFormat(value, to, history)) return false;
  return isSame(history.valuesOf(fields, returned, to), [returned]);
}

function verdictOn(offer: Offer, open: Case): Verdict {
  offer.verdict ??= judge(offer, open);
  return offer.verdict;
}

function judge({ value, returned, fields }: Offer, { to, history }: Case): Verdict {
  if (value === undefined) return fields.some(isRequired) ? "refused" : "unproven";
  const values = history.valuesOf(fields, value, to);
  if (!values.length) return fields.length ? "refused" : "unproven";
  return values.every((made) => isSame(made, returned)) ? "fits" : "unproven";
}

/**
 * Throws if an offer failed where the new schema would do to the value just what the old one did to make it.
 * An offer that only a new check refuses is made after all, so that the check says why.
 */
function againstRepeats(offers: Offer[], open: Case): Offer[] {
  const { to, history, failed } = open;
  const repeats = failed.filter(({ returned, past, fields }) => {
    const twice = history.valuesOf(past.fields, returned).filter((value) => !isSame(value, returned));
    return twice.some((one) => history.valuesOf(fields, returned, to).some((value) => isSame(value, one)));
  });
  const trial = repeats.length ? trialOf(offers, open) : [];
  const wrong = repeats.filter((offer) => !givesBack(trial, offer));
  const lost = wrong.find(({ verdict, value }) => verdict !== "refused" || value === undefined);
  if (lost) throw transformedTwice(lost.path);
  return wrong;
}
