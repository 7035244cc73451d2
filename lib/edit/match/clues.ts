// Pairs old things with new ones by what they have in common. A *clue* is a string, such as a name or the fingerprint of
// a value. Things meet in a map by their clues and are never compared two by two, which keeps matching linear.
import { entryOf } from "../../base/values/maps.js";

/** Among the things that share a clue, pairs the first old one with the first new one, and so on. */
export function pairsInOrder<Old, New>(
  olds: Old[],
  news: New[],
  cluesOf: (thing: Old | New) => string[],
): [Old, New][] {
  const waiting = new Map<string, Old[]>();
  for (const old of olds.toReversed()) {
    for (const clue of cluesOf(old)) entryOf(waiting, clue, () => []).push(old);
  }
  const pairs: [Old, New][] = [];
  for (const fresh of news) {
    for (const clue of cluesOf(fresh)) {
      const old = waiting.get(clue)?.pop();
      if (old) pairs.push([old, fresh]);
    }
  }
  return pairs;
}

/** As `pairsInOrder`, but only by clues that as many old things have as new ones. */
export function pairsIfAsMany<Old, New>(
  olds: Old[],
  news: New[],
  cluesOf: (thing: Old | New) => string[],
): [Old, New][] {
  const surplus = new Map<string, number>();
  for (const clue of olds.flatMap(cluesOf)) surplus.set(clue, (surplus.get(clue) ?? 0) + 1);
  for (const clue of news.flatMap(cluesOf)) surplus.set(clue, (surplus.get(clue) ?? 0) - 1);
  return pairsInOrder(olds, news, (thing) => cluesOf(thing).filter((clue) => !surplus.get(clue)));
}

/**
 * Pairs by the clues that exactly one old thing and one new thing have. The pairs with the most such clues come first,
 * and a thing may be in several.
 */
export function pairsByEvidence<Old, New>(
  olds: Old[],
  news: New[],
  cluesOf: (thing: Old | New) => string[],
): [Old, New][] {
  const [oldOwners, newOwners] = [soleOwners(olds, cluesOf), soleOwners(news, cluesOf)];
  const pairs: { old: Old; fresh: New; clues: number }[] = [];
  // The clues of one old thing come together, so a new thing's latest pair is the only one that can gain.
  const latest = new Map<New, { old: Old; clues: number }>();
  for (const [clue, old] of oldOwners) {
    const fresh = newOwners.get(clue);
    if (!old || !fresh) continue;
    const known = latest.get(fresh);
    if (known?.old === old) known.clues++;
    else {
      const pair = { old, fresh, clues: 1 };
      pairs.push(pair);
      latest.set(fresh, pair);
    }
  }
  return pairs.sort((a, b) => b.clues - a.clues).map(({ old, fresh }) => [old, fresh]);
}

/** The thing that has each clue, or `undefined` if several do. */
function soleOwners<Thing>(things: Thing[], cluesOf: (thing: Thing) => string[]): Map<string, Thing | undefined> {
  const owners = new Map<string, Thing | undefined>();
  for (const thing of things) {
    for (const clue of cluesOf(thing)) {
      const isShared = owners.has(clue) && owners.get(clue) !== thing;
      owners.set(clue, isShared ? undefined : thing);
    }
  }
  return owners;
}

/** Keeps only the first pair of each thing. */
export function bestOfEach<Old, New>(pairs: [Old, New][]): [Old, New][] {
  const seen = new Set<Old | New>();
  return pairs.filter(([old, fresh]) => {
    if (seen.has(old) || seen.has(fresh)) return false;
    seen.add(old).add(fresh);
    return true;
  });
}
