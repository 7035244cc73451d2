// What becomes of each key of an old document. The steps that `evolve` made say where keys go; all else is seen by
// comparing the document with its migrated form. So `{ host: "a" }` gives, say, that `host` moves to `server.address`.
import type { Path } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import { valueAt } from "../../base/values/paths.js";
import { isPlain, type Table } from "../../base/values/table.js";
import { trace } from "../../core/internal.js";
import type { Version } from "../../index.js";
import { partsOf, type Sight, sightingsIn } from "./sightings.js";

/** `path` is a key of the old document, and `to` one of the new. */
export type Fate = { path: Path } & (
  | { kind: "moved"; to: Path; isChanged: boolean }
  | { kind: "removed" }
  /** It stays where it is, with another value. */
  | { kind: "changed" }
  /** No step declares why it is absent: a function may have used it. Its value may have been seen at `to`. */
  | { kind: "gone"; to: Path | undefined }
);

export interface Migration {
  fates: Fate[];
  /** Where a part of the old document is in the new one, as far as the steps declare it. Nothing if it is removed. */
  destinationOf(path: Path): Path | undefined;
}

/** `before` is a document of the version `stored`, and `after` what it became as `head`. Neither has its marker. */
export function compare(stored: Version, head: Version, before: unknown, after: unknown): Migration {
  const { moves, isByHand } = trace(stored, head, isPlain(before) || Array.isArray(before) ? (before as Table) : {});
  const declared = new Map<string, Path | undefined>();
  for (const [from, to] of moves) if (from) declared.set(idOf(from), to);

  const fates: Fate[] = [];
  let sight: Sight | undefined;
  const seenAt: Sight = (path) => {
    sight ??= sightingsIn(before, after);
    return sight(path);
  };

  /** `expected` is where the part would be if it went with its table. It is absent if that table is lost. */
  const visit = (old: unknown, path: Path, expected: Path | undefined): void => {
    const to = declared.has(idOf(path)) ? declared.get(idOf(path)) : expected;
    const now = to && valueAt(after, to);
    if (to === undefined || now === undefined) {
      visitLost(old, path, { isRemoved: to === undefined && !isByHand, isFirstLost: expected !== undefined });
      return;
    }
    const hasParts = canPairParts(old, now);
    const isChanged = !hasParts && !isSame(old, now);
    if (!expected || idOf(to) !== idOf(expected)) fates.push({ kind: "moved", path, to, isChanged });
    else if (isChanged && path.length) fates.push({ kind: "changed", path });
    if (hasParts) for (const [key, part] of partsOf(old)) visit(part, [...path, key], [...to, key]);
  };

  /** Of the keys in a lost table, only those that turn up elsewhere need a word of their own. */
  const visitLost = (old: unknown, path: Path, loss: { isRemoved: boolean; isFirstLost: boolean }): void => {
    const to = isByHand ? seenAt(path) : undefined;
    if (to || loss.isFirstLost) fates.push(loss.isRemoved ? { kind: "removed", path } : { kind: "gone", path, to });
    if (!to && isPlain(old)) for (const [key, part] of partsOf(old)) visit(part, [...path, key], undefined);
  };

  visit(before, [], []);
  return { fates, destinationOf: (path) => follow(path, declared) };
}

/** Items are paired by their index, which means nothing once a list has another length. Plain values count as one. */
function canPairParts(old: unknown, now: unknown): boolean {
  if (isPlain(old)) return isPlain(now);
  if (!Array.isArray(old) || !Array.isArray(now) || old.length !== now.length) return false;
  return old.some((item) => isPlain(item) || Array.isArray(item));
}

/** A part goes with the nearest key above it whose move is declared. */
function follow(path: Path, declared: Map<string, Path | undefined>): Path | undefined {
  for (let length = path.length; length > 0; length--) {
    const id = idOf(path.slice(0, length));
    if (!declared.has(id)) continue;
    const to = declared.get(id);
    return to && [...to, ...path.slice(length)];
  }
  return path;
}

function idOf(path: Path): string {
  return JSON.stringify(path.map(String));
}
