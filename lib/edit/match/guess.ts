// A hand-written step or a `change` does not say what it renamed, so the keys that went are compared with those that came.
import { isPlain, type Table } from "../../base/values/table.js";
import { kindOf, type Part } from "../syntax/tree.js";
import { pairsByEvidence, pairsIfAsMany, pairsInOrder } from "./clues.js";
import type { Matching } from "./matching.js";
import { isArrayOfTables, partsOf, type Target } from "./target.js";
import { stemsOf, wordsOf } from "./words.js";

/** A key of either document. */
type Keyed = Part | Target;
type Clues = (keyed: Keyed, matching: Matching) => string[];
type Guess = (went: Part[], came: Target[], matching: Matching) => [Part, Target][];

/** The surest first. Each gets only the keys that those before it left. */
const GUESSES: Guess[] = [
  by(nameAndValue), // a = 1 → t.a = 1
  by(inOneTable(wordAndValue)), // use_ssl = true → ssl_on = true
  by(inOneTable(valueAlone), pairsInOrder), // a = 1 → b = 1
  tablesHalfAlike, // db = { a = 1, b = 2 } → store = { a = 1, b = 3 }
  by(wordAndValue), // db_host = "x" → db.host = "x"
  by(valueAlone, pairsIfAsMany), // a = 1 → t.b = 1
  tablesByLinkedKeys, // db = { a = 1 } → store = { b = 1 }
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

export function guessesFor({ isByHand }: Matching): Guess[] {
  return isByHand ? GUESSES_AFTER_STEP : GUESSES;
}

function by(clues: Clues, pairs = pairsByEvidence): Guess {
  return (went, came, matching) => pairs(went, came, (keyed) => clues(keyed, matching));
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

function nameAndValue({ key, value }: Keyed, { fingerprint }: Matching): string[] {
  return [fingerprint(key) + fingerprint(value)];
}

function wordAndValue({ key, value }: Keyed, { fingerprint }: Matching): string[] {
  return wordsOf(key).map((word) => `${word} ${fingerprint(value)}`);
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
function sameNameInAnotherTable(went: Part[], came: Target[], matching: Matching): [Part, Target][] {
  const pairs = pairsByEvidence(went, came, ({ key }) => [`${key}`]);
  return pairs.filter((pair) => pair.some((keyed) => tableIdOf(keyed, matching) !== undefined));
}

/** Two tables are one if half the entries of the smaller are in the other. */
function tablesHalfAlike(went: Part[], came: Target[], { fingerprint }: Matching): [Part, Target][] {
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

/** Keeps the first pair of each thing, so that no table is looked at again and again. */
function bestOfEach(pairs: [Part, Target][]): [Part, Target][] {
  const seen = new Set<Keyed>();
  return pairs.filter(([old, fresh]) => {
    if (seen.has(old) || seen.has(fresh)) return false;
    seen.add(old).add(fresh);
    return true;
  });
}

/** A new table is the old one that half its keys came from, if those are half of the old one's too. */
function tablesByLinkedKeys(went: Part[], came: Target[]): [Part, Target][] {
  const candidates = new Set<Part | undefined>(went);
  const pairs: [Part, Target][] = [];
  for (const fresh of came) {
    const keys = isPlain(fresh.value) ? partsOf(fresh) : [];
    const sources = keys.map(({ origin }) => origin?.parent).filter((table) => candidates.has(table));
    const [old] = sources;
    const count = sources.filter((table) => table === old).length;
    if (old?.parts && 2 * count >= Math.max(keys.length, old.parts.size)) pairs.push([old, fresh]);
  }
  return pairs;
}

/**
 * Keys of one table that took each other's names, as from `a = 1, b = 2` to `b = 1, c = 2`.
 * A name that is in both tables takes part only if its old value went to another key and its new one came from one.
 */
export function namesHandedOn(olds: Part[], news: Target[], { fingerprint }: Matching): [Part, Target][] {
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
