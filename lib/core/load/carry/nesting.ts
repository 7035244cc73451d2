// What carrying over must know of nested chains. `versioned` brings it along, so that other programs do without.
import type { Reading } from "../reading.js";
import type { History, Offer, Past, Place } from "./types.js";

export interface Nesting {
  /** Gives the past of a nested value that a transform has moved away from its stored form. */
  movedIn(old: Reading): (value: object) => Partial<Past> | undefined;
  /** The offer for a place that held a nested value, if it did. */
  offerFor(place: Place, history: History, others: () => Offer[]): Offer[] | undefined;
}

export let nesting: Nesting | undefined;

export function useNesting(given: Nesting): void {
  nesting = given;
}
