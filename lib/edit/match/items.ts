// Which old item each item of an array is: by its value, then by its text, and only then by its position.
import { entryOf } from "../../base/values/maps.js";
import { isPlain } from "../../base/values/table.js";
import { spaceAfter, spaceBefore, tailText } from "../syntax/gaps.js";
import { type Entry, isContainer, type Part } from "../syntax/tree.js";
import { bestOfEach, pairsByEvidence, pairsInOrder } from "./clues.js";
import { isItemAsDeclared } from "./declared.js";
import { lacksFate, lacksOrigin, type Matching } from "./matching.js";
import { type Pair, partsOf, type Target } from "./target.js";
import { termsOf } from "./words.js";

/** An item or a key of either document. */
type Thing = Part | Target;

/** The caller links each pair before it asks for the next, so each search sees only what those before it left. */
export function* itemsByContent(list: Part, target: Target, matching: Matching): Generator<Pair> {
  const [olds, news] = [[...(list.parts?.values() ?? [])], partsOf(target)];
  const stayed = (old: Part | undefined, item: Target | undefined): boolean =>
    !!old && !!item && lacksFate(matching, old) && lacksOrigin(matching, item) && isItemAsDeclared(matching, old, item);
  // Of equal items, those at either end and those that kept their index are taken to have stayed.
  for (let at = 0; stayed(olds[at], news[at]); at++) yield [olds[at], news[at]] as Pair;
  for (let at = -1; stayed(olds.at(at), news.at(at)); at--) yield [olds.at(at), news.at(at)] as Pair;
  if (olds.length === news.length) {
    for (const [at, item] of news.entries()) if (stayed(olds[at], item)) yield [olds[at], item] as Pair;
  }

  for (const search of [equalItems, tablesByOwnValues, itemsByText]) {
    const went = olds.filter((old) => lacksFate(matching, old));
    const came = news.filter((item) => lacksOrigin(matching, item));
    const isOneEdit = went.length === 1 && came.length === 1 && went[0]?.key === came[0]?.key;
    // One table that changed in its place needs no search, which would look at all the others.
    if (!went.length || !came.length || (isOneEdit && isContainer(went[0]?.value))) return;
    yield* search(went, came, matching);
  }
}

function equalItems(went: Part[], came: Target[], { fingerprint }: Matching): Pair[] {
  return pairsInOrder(went, came, ({ value }) => [fingerprint(value)]);
}

/** A changed table is known by a value that no other has, such as its name. */
function tablesByOwnValues(went: Part[], came: Target[], matching: Matching): Pair[] {
  const { fingerprint } = matching;
  const cluesOf = ({ value }: Thing, from = 0): string[] =>
    Object.entries(isContainer(value) ? value : {})
      .slice(from)
      .flatMap(([key, part]) => {
        const print = fingerprint(part);
        return typeof part === "string" ? [print, fingerprint(key) + print] : [fingerprint(key) + print];
      });
  // What unchanged items have too, such as `type = "npm"`, tells nothing. A first value may be a name that two share.
  const others = [...(went[0]?.parent?.parts?.values() ?? [])].filter((old) => !lacksFate(matching, old));
  const common = new Set(others.flatMap((old) => cluesOf(old, 1)));
  return pairsByEvidence(went, came, (thing) => cluesOf(thing).filter((clue) => !common.has(clue)));
}

/** `"beta>=1"` is `"beta>=2"`, and `"out"` is `"!out/**"`: most terms of the shorter text are in the longer. */
export function itemsByText(went: Part[], came: Target[]): Pair[] {
  const terms = new Map([...went, ...came].map((item): [Thing, string[]] => [item, termsIn(item.value)]));
  const termsOfItem = (item: Thing): string[] => terms.get(item) ?? [];
  const wholeText = (item: Thing): string[] => (termsOfItem(item).length ? [termsOfItem(item).join(" ")] : []);
  const areAlike = ([old, item]: Pair): boolean => {
    const [before, after] = [new Set(termsOfItem(old)), termsOfItem(item)];
    return 2 * after.filter((term) => before.has(term)).length > Math.min(before.size, after.length);
  };
  const same = pairsInOrder(went, came, wholeText);
  const taken = new Set<Thing>(same.flat());
  const isLeft = (item: Thing): boolean => !taken.has(item);
  return [
    ...same,
    ...bestOfEach(pairsByEvidence(went.filter(isLeft), came.filter(isLeft), termsOfItem)).filter(areAlike),
  ];
}

/** The strings that an item is, or has directly in it. */
function stringsIn(value: unknown): string[] {
  return (isContainer(value) ? Object.values(value) : [value]).filter((part) => typeof part === "string");
}

function termsIn(value: unknown): string[] {
  return [...new Set(stringsIn(value).flatMap(termsOf))];
}

/** The key `alpha` is the item `"alpha<2"` or `{ name = "alpha" }`, and the reverse. */
export function keysAndItems(went: Part[], came: Target[], matching: Matching): Pair[] {
  const isKey = ({ key }: Thing): boolean => typeof key === "string";
  const isItem = (thing: Thing): boolean => !isKey(thing);
  const nameOf = (text: string): string => termsOf(text).join(" ") || matching.fingerprint(text);
  const namesOf = ({ key, value }: Thing): string[] => {
    if (typeof key === "string") return [nameOf(key)];
    if (typeof value === "string") return [...new Set([nameOf(value), ...termsOf(value).slice(0, 1)])];
    return isPlain(value) ? stringsIn(value).map(nameOf) : [];
  };
  const pairs = (olds: Part[], news: Target[]): Pair[] => {
    if (!olds.length || !news.length) return [];
    // A table may name others besides itself, so its first string goes before the rest.
    const byFirstName = pairsInOrder(olds, news, (thing) => namesOf(thing).slice(0, 1));
    return bestOfEach([...byFirstName, ...pairsInOrder(olds, news, namesOf)]);
  };
  return [...pairs(went.filter(isKey), came.filter(isItem)), ...pairs(went.filter(isItem), came.filter(isKey))];
}

/**
 * Pairs the new items that are left with the old ones that stood between the same neighbours. If they are as many, they
 * were changed in their places. If not, nothing says which is which, and a new one only stands in for an old one.
 */
export function itemsByPlace(list: Part, target: Target, matching: Matching): { pair: Pair; isStandIn: boolean }[] {
  const found: { pair: Pair; isStandIn: boolean }[] = [];
  for (const [after, came] of looseRuns(list, target)) {
    const went: Part[] = [];
    for (let old = list.parts?.get(after + 1); old && lacksFate(matching, old); ) {
      went.push(old);
      old = list.parts?.get(after + 1 + went.length);
    }
    const isEven = went.length === came.length;
    for (const [index, item] of came.slice(0, went.length).entries()) {
      const old = went[index] as Part;
      const kinship = kinshipOf(matching.text, old, item, isEven);
      if (kinship !== "none") found.push({ pair: [old, item], isStandIn: kinship === "stand-in" });
    }
  }
  return found;
}

/** What a new item is to the old one whose position it has. */
function kinshipOf(text: string, old: Part, item: Target, isEven: boolean): "same" | "stand-in" | "none" {
  // Tables without a string have no name that could tell them apart.
  if (isContainer(old.value)) return isEven || !stringsIn(old.value).length ? "same" : "none";
  if (!isEven && isContainer(item.value)) return "none";
  // `"alpha", # about alpha` was replaced, not changed, if it is now `"gamma"`.
  const name = termsIn(old.value)[0] ?? "";
  const isNameGone = name.length > 2 && !stringsIn(item.value).some((part) => part.toLowerCase().includes(name));
  const namesIt = (comments: string): boolean => isNameGone && termsOf(comments).includes(name);
  if (namesIt(spaceBefore(text, old.entry as Entry).above)) return "none";
  return isEven && !namesIt(tailText(spaceAfter(text, old.entry as Entry).tail)) ? "same" : "stand-in";
}

/** The runs of new items that have no origin, by the old index of the item before each. */
function looseRuns(list: Part, target: Target): Map<number, Target[]> {
  const runs = new Map<number, Target[]>();
  let after = -1;
  for (const item of partsOf(target)) {
    if (!item.origin) entryOf(runs, after, () => []).push(item);
    else if (item.origin.parent === list) after = item.origin.key as number;
  }
  return runs;
}
