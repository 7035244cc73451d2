// Pairs old things with new ones by what they have in common, in linear time.

interface Shared<Old, New> {
  olds: Old[];
  news: New[];
}

function byClue<Old, New>(olds: Old[], news: New[], cluesOf: (thing: Old | New) => string[]): Shared<Old, New>[] {
  const shared = new Map<string, Shared<Old, New>>();
  for (const old of olds) {
    for (const clue of new Set(cluesOf(old)))
      if (!shared.get(clue)?.olds.push(old)) shared.set(clue, { olds: [old], news: [] });
  }
  for (const fresh of news) for (const clue of new Set(cluesOf(fresh))) shared.get(clue)?.news.push(fresh);
  return [...shared.values()];
}

/** The first with the first, and so on, among those that share a clue. */
export function pairsInOrder<Old, New>(
  olds: Old[],
  news: New[],
  cluesOf: (thing: Old | New) => string[],
): [Old, New][] {
  return byClue(olds, news, cluesOf).flatMap((shared) =>
    shared.news.slice(0, shared.olds.length).map((fresh, index): [Old, New] => [shared.olds[index] as Old, fresh]),
  );
}

/** The pairs that have clues all to themselves, those with the most first. A thing may be in several. */
export function pairsByEvidence<Old, New>(
  olds: Old[],
  news: New[],
  cluesOf: (thing: Old | New) => string[],
): [Old, New][] {
  const counts = new Map<Old, Map<New, number>>();
  for (const shared of byClue(olds, news, cluesOf)) {
    if (shared.olds.length !== 1 || shared.news.length !== 1) continue;
    const [old, fresh] = [shared.olds[0] as Old, shared.news[0] as New];
    const count = counts.get(old) ?? new Map<New, number>();
    counts.set(old, count.set(fresh, (count.get(fresh) ?? 0) + 1));
  }
  return [...counts]
    .flatMap(([old, count]) => [...count].map(([fresh, clues]) => ({ old, fresh, clues })))
    .sort((a, b) => b.clues - a.clues)
    .map(({ old, fresh }) => [old, fresh]);
}
