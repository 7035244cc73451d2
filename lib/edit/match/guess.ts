// A hand-written step or a `change` does not say what it renamed, so the keys that went are compared with those that came.
import { isPlain, type Table } from "../../base/values/table.js";
import { kindOf, type Part } from "../syntax/tree.js";
import { bestOfEach, pairsByEvidence, pairsIfAsMany, pairsInOrder } from "./clues.js";
import { itemsByText, keysAndItems } from "./items.js";
import type { Matching } from "./matching.js";
import { isArrayOfTables, type Pair, partsOf, type Target } from "./target.js";
import { stemsOf, wordsOf } from "./words.js";

/** A key of either document. */
type Keyed = Part | Target;
type Clues = (keyed: Keyed, matching: Matching) => string[];
export type Guess = (went: Part[], came: Target[], matching: Matching) => Pair[];

/** The surest first. Each gets only the keys that those before it left. */
const GUESSES: Guess[] = [
  valueAndPath, // bell.on = true → on.bell = true
  by(nameAndValue), // a = 1 → t.a = 1
  by(inOneTable(wordAndValue)), // use_ssl = true → ssl_on = true
  by(inOneTable(valueAlone), pairsInOrder), // a = 1 → b = 1
  tablesHalfAlike, // db = { a = 1, b = 2 } → store = { a = 1, b = 3 }
  by(wordAndValue), // db_host = "x" → db.host = "x"
  by(valueAlone, pairsIfAsMany), // a = 1 → t.b = 1
  containersByLinkedParts, // db = { a = 1 } → store = { b = 1 }
];

/** A hand-written step often changes a value as it renames the key. */
const GUESSES_AFTER_STEP: Guess[] = [
  ...GUESSES,
  by(inOneTable(nameInAnyCase)), // max_age = 1 → maxAge = 2
  sameNameInAnotherTable, // port = "80" → net.port = 80
  by(nameWithItsTable), // net_port = "80" → net.port = 80
  by(inOneTable(nameStems)), // timeout = 3 → timeout_ms = 3000
  by(inOneTable(({ value }) => formsOf(value))), // wait = 3 → ms = 3000
];

/** For the keys and items that are left in the whole document. */
export const GUESSES_ACROSS_LISTS: Guess[] = [
  amongItems(valueAndPath), // dev.skip = ["x"] → skip.dev = ["x"]
  amongItems(by(valueAlone, pairsIfAsMany)), // a = ["x"] → b = ["x"]
  fromWhatLives(by(nameAndValue)), // jobs = [{ cwd = "x" }] → cwd = "x"
  fromWhatLives(by(valueUnlessFlag)), // hosts = ["x"] → main = "x"
  whereReshaped(keysAndItems), // deps.alpha = "<2" → requires = ["alpha<2"]
  whereReshaped(amongItems(itemsByText)), // skip = ["out"] → globs = ["!out"]
  containersByLinkedParts, // and so `globs` is `skip`
];

export function guessesFor({ isByHand }: Matching): Guess[] {
  return isByHand ? GUESSES_AFTER_STEP : GUESSES;
}

function by(clues: Clues, pairs = pairsByEvidence): Guess {
  return (went, came, matching) => pairs(went, came, (keyed) => clues(keyed, matching));
}

function amongItems(guess: Guess): Guess {
  const isItem = ({ key }: Keyed): boolean => typeof key === "number";
  return (went, came, matching) => guess(went.filter(isItem), came.filter(isItem), matching);
}

/** Not the keys of an item that went: an unrelated one may well have `enabled = true` too. */
function fromWhatLives(guess: Guess): Guess {
  return (went, came, matching) =>
    guess(
      went.filter(({ parent }) => parent && matching.fates.has(parent)),
      came,
      matching,
    );
}

/** A likeness of text is too little between two lists or tables that are both there before and after. */
function whereReshaped(guess: Guess): Guess {
  return (went, came, matching) =>
    guess(went, came, matching).filter(
      ([old, fresh]) => !fresh.parent?.origin || !matching.fates.has(old.parent as Part),
    );
}

/** The same clues, but only between an old table and the new one that it became. */
function inOneTable(clues: Clues): Clues {
  return (keyed, matching) => {
    const table = tableIdOf(keyed, matching);
    return table === undefined ? [] : clues(keyed, matching).map((clue) => `${table} ${clue}`);
  };
}

/** The number of the table that a key is in, if that table is in both documents. */
function tableIdOf({ parent }: Keyed, { tableIds }: Matching): number | undefined {
  const table = parent && "origin" in parent ? parent.origin : parent;
  return table && tableIds.get(table);
}

function valueAlone({ value }: Keyed, { fingerprint }: Matching): string[] {
  return [fingerprint(value)];
}

function valueUnlessFlag(keyed: Keyed, matching: Matching): string[] {
  return typeof keyed.value === "boolean" ? [] : valueAlone(keyed, matching);
}

function nameAndValue({ key, value }: Keyed, { fingerprint }: Matching): string[] {
  return [fingerprint(key) + fingerprint(value)];
}

function wordAndValue({ key, value }: Keyed, { fingerprint }: Matching): string[] {
  return wordsOf(key).map((word) => `${word} ${fingerprint(value)}`);
}

/** Among equal values, the words on the path decide: all that both documents use, or failing that any one of them. */
function valueAndPath(went: Part[], came: Target[], { fingerprint }: Matching): Pair[] {
  const valuesOf = (keys: Keyed[]) => new Set(keys.map(({ value }) => fingerprint(value)));
  const [before, after] = [valuesOf(went), valuesOf(came)];
  const olds = went.filter(({ value }) => after.has(fingerprint(value)));
  const news = came.filter(({ value }) => before.has(fingerprint(value)));
  const words = new Map([...olds, ...news].map((keyed): [Keyed, string[]] => [keyed, wordsOnPath(keyed)]));
  const wordsIn = (keys: Keyed[]) => new Set(keys.flatMap((keyed) => words.get(keyed) ?? []));
  const [oldWords, newWords] = [wordsIn(olds), wordsIn(news)];
  return pairsByEvidence(olds, news, (keyed) => {
    const shared = (words.get(keyed) ?? []).filter((word) => oldWords.has(word) && newWords.has(word));
    const clues = shared.length ? [...shared, `all ${shared.sort()}`] : [];
    return clues.map((clue) => `${clue} ${fingerprint(keyed.value)}`);
  });
}

const MOST_NAMES_ON_PATH = 6;

/** The words of a key's name, and of the names of the nearest tables that it is in. */
function wordsOnPath(keyed: Keyed): string[] {
  const names: string[] = [];
  for (let part = keyed; part.parent && names.length < MOST_NAMES_ON_PATH; part = part.parent) {
    if (typeof part.key === "string") names.push(part.key);
  }
  return [...new Set(names.flatMap(wordsOf))];
}

function nameInAnyCase({ key }: Keyed): string[] {
  return [wordsOf(key).join("")];
}

function nameWithItsTable({ key, parent }: Keyed): string[] {
  return [[...(parent?.key ? wordsOf(parent.key) : []), ...wordsOf(key)].join("")];
}

/** A stem counts only between values of one kind, and the whole name between any. */
function nameStems({ key, value }: Keyed): string[] {
  const name = wordsOf(key).join("");
  return [name, ...[...stemsOf(key), name].map((stem) => `${stem} ${kindOf(value)}`)];
}

/** What a value has in common with itself as text, as a list of one, or in a unit 1000 times as small. */
function formsOf(value: unknown): string[] {
  if (Array.isArray(value) && value.length === 1) return formsOf(value[0]);
  if (typeof value === "string") return [value.toLowerCase()];
  return typeof value === "number" ? [`${value}`, `${value * 1000}`] : [];
}

/** Not between a table that went and an unrelated one that came: any two tables may both have a `name`. */
function sameNameInAnotherTable(went: Part[], came: Target[], matching: Matching): Pair[] {
  const pairs = pairsByEvidence(went, came, ({ key }) => [`${key}`]);
  return pairs.filter((pair) => pair.some((keyed) => tableIdOf(keyed, matching) !== undefined));
}

/** Two tables are one if half the entries of the smaller are in the other. */
function tablesHalfAlike(went: Part[], came: Target[], { fingerprint }: Matching): Pair[] {
  const entriesOf = ({ value }: Keyed): string[] =>
    Object.entries(tableIn(value)).map(([key, part]) => fingerprint(key) + fingerprint(part));
  return bestOfEach(pairsByEvidence(went, came, entriesOf)).filter(([old, fresh]) => {
    const [before, after] = [new Set(entriesOf(old)), entriesOf(fresh)];
    return 2 * after.filter((entry) => before.has(entry)).length >= Math.min(before.size, after.length);
  });
}

/** A table, or the first of an array of them. */
function tableIn(value: unknown): Table {
  if (isArrayOfTables(value)) return value[0];
  return isPlain(value) ? value : {};
}

/** A new table or list is the old one that half its parts came from, if those are half of the old one's too. */
function containersByLinkedParts(went: Part[], came: Target[]): Pair[] {
  const candidates = new Set<Part | undefined>(went);
  const pairs: Pair[] = [];
  for (const fresh of came) {
    const parts = partsOf(fresh);
    const sources = parts.map(({ origin }) => origin?.parent).filter((source) => candidates.has(source));
    const [old] = sources;
    const count = sources.filter((source) => source === old).length;
    if (old?.parts && 2 * count >= Math.max(parts.length, old.parts.size)) pairs.push([old, fresh]);
  }
  return pairs;
}

/**
 * Keys of one table that took each other's names, as from `a = 1, b = 2` to `b = 1, c = 2`.
 * A name that is in both tables takes part only if its old value went to another key and its new one came from one.
 */
export function namesHandedOn(olds: Part[], news: Target[], { fingerprint }: Matching): Pair[] {
  const valuesByName = (keys: Keyed[]) => new Map(keys.map(({ key, value }) => [key, fingerprint(value)]));
  const [before, after] = [valuesByName(olds), valuesByName(news)];
  // Two flags that flip have not swapped.
  const differs = ({ key, value }: Keyed): boolean => before.get(key) !== after.get(key) && typeof value !== "boolean";
  const pairs = pairsByEvidence(olds.filter(differs), news.filter(differs), ({ value }) => [fingerprint(value)]);
  const givers = new Set(pairs.map(([old]) => old.key));
  const takers = new Set(pairs.map(([, fresh]) => fresh.key));
  const isInBoth = ({ key }: Keyed): boolean => before.has(key) && after.has(key);
  const mayTakePart = (keyed: Keyed): boolean => !isInBoth(keyed) || (givers.has(keyed.key) && takers.has(keyed.key));
  return pairs.filter((pair) => pair.some(isInBoth) && pair.every(mayTakePart));
}
