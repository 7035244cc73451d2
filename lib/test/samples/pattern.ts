// What a sample records is a pattern: a value in which the parts that vary by themselves are left open.
import { homedir } from "node:os";
import type { Path } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import { getOwn, isObject } from "../../base/values/table.js";
import type { Portable } from "../portable.js";

const VARIES = { $varies: true };

/** What several results of the same document have in common. */
export function commonTo(results: Portable[]): Portable {
  const [first = VARIES] = results;
  if (!isObject(first)) return results.every((other) => other === first) && !isLocal(first) ? first : VARIES;
  const keys = Object.keys(first);
  const isAlike = (other: Portable): boolean =>
    isObject(other) &&
    Array.isArray(other) === Array.isArray(first) &&
    isSame(Object.keys(other).sort(), keys.toSorted());
  if (!results.every(isAlike)) return VARIES;
  const parts = keys.map((key) => commonTo(results.map((other) => getOwn(other, key) as Portable)));
  return Array.isArray(first) ? parts : Object.fromEntries(keys.map((key, index) => [key, parts[index] as Portable]));
}

/** A path that holds the working or the home folder is another on the next machine. */
function isLocal(value: Portable): boolean {
  return (
    typeof value === "string" &&
    [process.cwd(), homedir()].some((folder) => folder.length > 3 && value.includes(folder))
  );
}

export interface Mismatch {
  path: Path;
  recorded: Portable | undefined;
  found: Portable | undefined;
}

export function mismatches(recorded: Portable | undefined, found: Portable | undefined, path: Path = []): Mismatch[] {
  if (isSame(recorded, VARIES) && found !== undefined) return [];
  const areAlike = isObject(recorded) && isObject(found) && Array.isArray(recorded) === Array.isArray(found);
  if (!areAlike) return recorded === found ? [] : [{ path, recorded, found }];
  const keys = [...new Set([...Object.keys(recorded), ...Object.keys(found)])];
  const inside = keys.flatMap((key) => {
    const name = Array.isArray(found) ? Number(key) : key.replace(/^\$\$/, "$");
    return mismatches(getOwn(recorded, key) as Portable, getOwn(found, key) as Portable, [...path, name]);
  });
  // A date, or anything else that JSON lacks, is shown whole.
  return inside.length && keys.some((key) => /^\$[a-z]/.test(key)) ? [{ path, recorded, found }] : inside;
}
