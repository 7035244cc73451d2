// A step written by hand does not say where it puts a value. This finds a value again only where that is plain to see:
// the old document has it once, and just one new key has it.
import type { Path } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import { entryOf } from "../../base/values/maps.js";
import { valueAt } from "../../base/values/paths.js";
import { isPlain } from "../../base/values/table.js";

/** The new key that has the value of an old one. */
export type Sight = (path: Path) => Path | undefined;

export function sightingsIn(before: unknown, after: unknown): Sight {
  const olds = byClue(before, () => true);
  const news = byClue(after, (path) => valueAt(before, path) === undefined);
  return (path) => {
    const value = valueAt(before, path);
    for (const clue of cluesOf(path, value)) {
      const [only, another] = news.get(clue) ?? [];
      if (only && !another && olds.get(clue)?.length === 1 && isSame(value, valueAt(after, only))) return only;
    }
    return undefined;
  };
}

/** The keys or indexes of a table or a list, with their values. */
export function partsOf(value: unknown): [key: string | number, part: unknown][] {
  if (Array.isArray(value)) return [...value.entries()];
  return isPlain(value) ? Object.entries(value) : [];
}

/** The paths of the keys that `counts` takes, at any depth, under each of their clues. */
function byClue(document: unknown, counts: (path: Path) => boolean): Map<string, Path[]> {
  const paths = new Map<string, Path[]>();
  const visit = (value: unknown, path: Path): void => {
    if (typeof path.at(-1) === "string" && counts(path)) {
      for (const clue of cluesOf(path, value)) entryOf(paths, clue, () => []).push(path);
    }
    for (const [key, part] of partsOf(value)) visit(part, [...path, key]);
  };
  visit(document, []);
  return paths;
}

/** What a key may have in common with the one that it became, surest first. A value stays in its item of a list. */
function cluesOf(path: Path, value: unknown): string[] {
  const indexes = path.filter((key) => typeof key === "number");
  const text = JSON.stringify([indexes, value], (_, part) => (typeof part === "bigint" ? `${part}n` : part));
  const withName = `name ${JSON.stringify(path.at(-1))} ${text}`;
  if (isCommon(value)) return [withName];
  return [withName, `table ${JSON.stringify(path.slice(0, -1))} ${text}`, text];
}

/** A value that a step might well have made up, such as `true`, `0` or `[]`. */
function isCommon(value: unknown): boolean {
  if (typeof value === "number") return Number.isInteger(value) && Math.abs(value) < 10;
  if (Array.isArray(value) || isPlain(value)) return partsOf(value).length === 0;
  return typeof value === "boolean" || value === null || value === "";
}
