// Which old item each item of an array is.
import { isContainer } from "../syntax/tree.js";
import { pairsByEvidence, pairsInOrder } from "./clues.js";
import type { Fingerprint } from "./fingerprint.js";

interface Item {
  index: number;
  value: unknown;
  partner?: Item;
}

/** For each item of `after`, the index that it had in `before`, unless it is new. */
export function formerIndexes(before: unknown[], after: unknown[], fingerprint: Fingerprint): (number | undefined)[] {
  const itemsOf = (values: unknown[]): Item[] => Array.from(values, (value, index) => ({ index, value }));
  const [olds, news] = [itemsOf(before), itemsOf(after)];
  const single = (items: Item[]): Item[] => items.filter(({ partner }) => !partner);
  const pair = (old: Item | undefined, fresh: Item | undefined): boolean => {
    if (!old || !fresh || old.partner || fresh.partner) return false;
    [old.partner, fresh.partner] = [fresh, old];
    return true;
  };
  const pairIfEqual = (old: Item | undefined, fresh: Item | undefined): boolean =>
    fingerprint(old?.value) === fingerprint(fresh?.value) && pair(old, fresh);

  // Of equal items, those at either end and those that kept their index are taken to have stayed.
  let [first, last] = [0, -1];
  while (pairIfEqual(olds[first], news[first])) first++;
  while (pairIfEqual(olds.at(last), news.at(last))) last--;
  if (olds.length === news.length) for (const fresh of news) pairIfEqual(olds[fresh.index], fresh);
  for (const found of pairsInOrder(single(olds), single(news), ({ value }) => [fingerprint(value)])) pair(...found);

  // A changed table is known by a value that no other has, such as its name.
  const cluesOf = ({ value }: Item): string[] =>
    Object.entries(isContainer(value) ? value : {}).flatMap(([key, part]) => {
      const print = fingerprint(part);
      return typeof part === "string" ? [print, fingerprint(key) + print] : fingerprint(key) + print;
    });
  for (const found of pairsByEvidence(single(olds), single(news), cluesOf)) pair(...found);

  // What is left was changed in its place, if that is free.
  let place = -1;
  for (const fresh of news) {
    pair(olds[place + 1], fresh);
    place = fresh.partner?.index ?? place;
  }
  return news.map(({ partner }) => partner?.index);
}
