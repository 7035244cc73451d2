// What was there keeps its place. These give what is new or reordered a place too.

export interface Placed {
  /** Its rank among its neighbours, as a place in the old text. Equal places keep their order. */
  at: number | undefined;
  /** The start of the old entry whose gap it takes. Something new has none. */
  slot: number | undefined;
}

/**
 * Merges what is written for each key of a table. A new key follows the key before it;
 * one that comes before all old keys goes to the start, and one that comes after them to the end.
 */
export function inPlace<Thing extends Placed>(groups: Thing[][]): Thing[] {
  const things = groups.flat();
  const placed = things.filter(({ at }) => at !== undefined);
  if (!placed.length) return things;
  const end = placed.reduce((most, { at }) => Math.max(most, at as number), 0);
  let place = placed.reduce((least, { at }) => Math.min(least, at as number), end);
  for (const thing of things) {
    thing.at ??= place;
    place = thing === placed.at(-1) ? end : thing.at;
  }
  return things.sort((a, b) => (a.at as number) - (b.at as number));
}

/** Shares out the places that some things had, so that they come in the given order. */
export function inOrder<Thing extends Placed>(things: Thing[]): Thing[] {
  const places = ascending(things.map(({ at }) => at));
  let taken = 0;
  for (const thing of things) {
    if (thing.at !== undefined) taken++;
    // Something new shares the place of the thing before it.
    thing.at = places[Math.max(0, taken - 1)];
  }
  return things;
}

/** The items of an array, each a list of what is written for it. They take the slots of the old items in turn. */
export function inTurn<Thing extends Placed>(items: Thing[][]): Thing[] {
  const slots = ascending(items.map(([first]) => first?.slot));
  let taken = 0;
  for (const item of items) {
    const first = item[0] as Thing;
    if (first.slot === undefined) continue;
    const slot = slots[taken++];
    if (first.slot === slot) continue;
    first.slot = slot;
    for (const thing of item) thing.at = slot;
  }
  return inOrder(items.flat());
}

function ascending(places: (number | undefined)[]): number[] {
  return places.filter((place) => place !== undefined).sort((a, b) => a - b);
}
