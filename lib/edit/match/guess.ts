// A hand-written step or a change does not say what it renamed or moved, so keys that went are compared with keys that came.
import { isPlain, type Table } from "../../base/values/table.js";
import { kindOf, type Part } from "../syntax/tree.js";
import { pairsByEvidence, pairsIfAsMany, pairsInOrder } from "./clues.js";
import type { Fingerprint } from "./fingerprint.js";
import { isArrayOfTables, partsOf, type Target } from "./target.js";

type Keyed = Part | Target;

export type Guess = (olds: Part[], news: Target[]) => [Part, Target][];

/**
 * The ways to tell that a key which went is one that came, the surest first.
 * Those in `byHand` are for hand-written steps alone, where a rename often changes the value too.
 * `homeOf` names the table that a key is in, alike for both documents, if that table is in both.
 */
export function guessesOf(
  fingerprint: Fingerprint,
  homeOf: (keyed: Keyed) => string | undefined,
): { always: Guess[]; byHand: Guess[] } {
  const by =
    (cluesOf: (keyed: Keyed) => string[], pairs = pairsByEvidence): Guess =>
    (olds, news) =>
      pairs(olds, news, cluesOf);
  const atHome =
    (cluesOf: (keyed: Keyed) => string[]) =>
    (keyed: Keyed): string[] => {
      const home = homeOf(keyed);
      return home === undefined ? [] : cluesOf(keyed).map((clue) => `${home} ${clue}`);
    };
  const printOf = ({ value }: Keyed): string => fingerprint(value);
  const contentsOf = ({ value }: Keyed): string[] =>
    Object.entries(tableIn(value)).map(([key, part]) => fingerprint(key) + fingerprint(part));
  const areHalfAlike = ([old, fresh]: [Part, Target]): boolean => {
    const [before, after] = [new Set(contentsOf(old)), contentsOf(fresh)];
    return 2 * after.filter((clue) => before.has(clue)).length >= Math.min(before.size, after.length);
  };
  return {
    always: [
      by((keyed) => [fingerprint(keyed.key) + printOf(keyed)]),
      by(atHome((keyed) => wordsOf(keyed).map((word) => `${word} ${printOf(keyed)}`))),
      by(
        atHome((keyed) => [printOf(keyed)]),
        pairsInOrder,
      ),
      (olds, news) => bestOfEach(by(contentsOf)(olds, news)).filter(areHalfAlike),
      by((keyed) => wordsOf(keyed).map((word) => `${word} ${printOf(keyed)}`)),
      by((keyed) => [printOf(keyed)], pairsIfAsMany),
      tablesByKeys,
    ],
    byHand: [
      by(atHome((keyed) => [wordsOf(keyed).join("")])),
      (olds, news) => by(({ key }) => [`${key}`])(olds, news).filter((pair) => pair.some(homeOf)),
      by((keyed) => [[...(keyed.parent?.key ? wordsOf(keyed.parent) : []), ...wordsOf(keyed)].join("")]),
      by(atHome(stemsOf)),
      by(atHome(({ value }) => formsOf(value))),
    ],
  };
}

/** A table is the one that half its keys came from, if those are half of that one's too. */
function tablesByKeys(olds: Part[], news: Target[]): [Part, Target][] {
  const candidates = new Set<Part | undefined>(olds);
  return news.flatMap((fresh): [Part, Target][] => {
    const parts = isPlain(fresh.value) ? partsOf(fresh) : [];
    const homes = parts.map(({ origin }) => origin?.parent).filter((home) => candidates.has(home));
    const [old] = homes;
    const count = homes.filter((home) => home === old).length;
    return old?.parts && 2 * count >= Math.max(parts.length, old.parts.size) ? [[old, fresh]] : [];
  });
}

/** Keys of one table that took each other's names. A name that stays counts only if one value left it and one came. */
export function namesHandedOn(olds: Part[], news: Target[], fingerprint: Fingerprint): [Part, Target][] {
  const printsOf = (keys: Keyed[]) => new Map(keys.map(({ key, value }) => [key, fingerprint(value)]));
  const [before, after] = [printsOf(olds), printsOf(news)];
  // Two flags that flip have not swapped.
  const differs = ({ key, value }: Keyed): boolean => before.get(key) !== after.get(key) && typeof value !== "boolean";
  const pairs = pairsByEvidence(olds.filter(differs), news.filter(differs), ({ value }) => [fingerprint(value)]);
  const [left, came] = [new Set(pairs.map(([{ key }]) => key)), new Set(pairs.map(([, { key }]) => key))];
  const stays = ({ key }: Keyed): boolean => before.has(key) && after.has(key);
  const isPassedOn = (keyed: Keyed): boolean => !stays(keyed) || (left.has(keyed.key) && came.has(keyed.key));
  return pairs.filter((pair) => pair.some(stays) && pair.every(isPassedOn));
}

/** A table, or the first of an array of them. */
function tableIn(value: unknown): object {
  return isArrayOfTables(value) ? (value[0] as Table) : isPlain(value) ? value : {};
}

/** Keeps the first pair of each thing, so that no table is looked at again and again. */
function bestOfEach(pairs: [Part, Target][]): [Part, Target][] {
  const seen = new Set<Keyed>();
  return pairs.filter(([old, fresh]) => !seen.has(old) && !seen.has(fresh) && seen.add(old).add(fresh));
}

/** What a value has in common with itself as text, as a list of one, or in a unit 1000 times as small. */
function formsOf(value: unknown): string[] {
  if (Array.isArray(value) && value.length === 1) return formsOf(value[0]);
  if (typeof value === "string") return [value.toLowerCase()];
  return typeof value === "number" ? [`${value}`, `${value * 1000}`] : [];
}

/** `maxRetries`, `max-retries` and `MAX_RETRIES` have the same words. A plural counts as the singular. */
function wordsOf({ key }: Keyed): string[] {
  const words = `${key}`.split(/[\s_.-]+|(?<=[a-z\d])(?=[A-Z])/);
  return words.map((word) =>
    word
      .toLowerCase()
      .replace(/ies$/, "y")
      .replace(/(?<=..)s$/, ""),
  );
}

/** `timeout`, `timeout_ms` and `read_timeout` share a stem. A word as short as `max` or `dir` makes none. */
function stemsOf(keyed: Keyed): string[] {
  const words = wordsOf(keyed);
  const stems = [words.slice(0, -1), words.slice(1)].map((stem) => stem.join("")).filter(({ length }) => length > 3);
  return [
    words.join(""),
    ...stems.map((stem) => `${stem} ${kindOf(keyed.value)}`),
    `${words.join("")} ${kindOf(keyed.value)}`,
  ];
}
