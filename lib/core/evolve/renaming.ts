// Renames and removes top-level keys in both forms of a reading at once. A run of such steps is taken as one.
import { isSame } from "../../base/values/differences.js";
import { setOwn, type Table } from "../../base/values/table.js";
import { type Change, isRename } from "../chain/change.js";
import { type Link, linkOf } from "../chain/links.js";
import type { Reading, Version } from "../chain/types.js";
import type { Node } from "../schema/shape.js";
import { tableOf } from "./old-forms.js";

export interface Renaming {
  /** The version that it leads to. */
  version: Version;
  /** Each key's new name, or `undefined` for a key that goes. Any other key stays. */
  names: ReadonlyMap<string, string | undefined>;
}

/** The step to `first`, which only renames and removes, and the like ones after it. */
export function renamingsFrom(head: Version, first: Version): Renaming {
  const { entries } = (first.from as Version).schema as Node;
  const names = new Map<string, string | undefined>(Object.keys(entries).map((key) => [key, key]));
  let last = first;
  for (let link: Link | undefined = linkOf(head, first); link; link = link.newer) {
    const { "~evolved": evolved, strict, marker, from } = link.version;
    // A table that the run keeps may hold the key of a marker that is new in it.
    const isNewPlace = marker && marker.path.length > 1 && !isSame(marker.path, from?.marker?.path);
    if (!evolved?.changes.every(isRenaming) || !strict || (isNewPlace && link.version !== first)) break;
    for (const [key, name] of names) if (name !== undefined) names.set(key, nameAfter(evolved.changes, name));
    last = link.version;
  }
  return { version: last, names };
}

function isRenaming(change: Change): boolean {
  if (change.table.length) return false;
  return change.kind === "remove" || (change.kind === "move" && isRename(change));
}

function nameAfter(changes: readonly Change[], key: string): string | undefined {
  for (const change of changes) {
    if (change.kind === "remove" && change.key === key) return undefined;
    if (change.kind === "move" && change.from[0] === key) return change.to[0];
  }
  return key;
}

export function renamed(old: Reading, renaming: Renaming): Reading {
  return {
    version: renaming.version,
    input: renamedKeys(tableOf(old), renaming),
    value: renamedKeys(old.value as Table, renaming),
    nested: renamedNested(old, renaming),
  };
}

export function renamedKeys(table: Table, renaming: Renaming): Table {
  const result: Table = {};
  for (const key of Object.keys(table)) {
    const name = nameOf(key, renaming);
    if (name !== undefined) setOwn(result, name, table[key]);
  }
  return result;
}

export function renamedNested({ nested }: Reading, renaming: Renaming): Reading["nested"] {
  return nested
    ?.filter(({ path }) => nameOf(path[0] as string, renaming) !== undefined)
    .map((entry) => ({ ...entry, path: entry.path.with(0, nameOf(entry.path[0] as string, renaming) as string) }));
}

function nameOf(key: string, { names }: Renaming): string | undefined {
  return names.has(key) ? names.get(key) : key;
}
