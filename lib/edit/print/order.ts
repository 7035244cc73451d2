// What was there keeps its place. These give what is new a place too.

export interface Placed {
  /** The place in the old text. Equal places keep their order. */
  at: number | undefined;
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
  const places = things.flatMap(({ at }) => at ?? []).sort((a, b) => a - b);
  let taken = 0;
  for (const thing of things) thing.at = places[thing.at === undefined ? Math.max(0, taken - 1) : taken++];
  return things;
}
