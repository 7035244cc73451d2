import type { Path } from "../error.js";
import { groupBy } from "./maps.js";
import { getOwn, isTable, setOwn, type Table } from "./table.js";

/** A value to put at a path. In a table, `undefined` takes the key away. */
export interface Patch {
  path: Readonly<Path>;
  value: unknown;
}

export function valueAt(root: unknown, path: Readonly<Path>): unknown {
  return path.reduce(getOwn, root);
}

export function isWithin(path: Readonly<Path>, outer: Readonly<Path>): boolean {
  return outer.every((key, index) => path[index] === key);
}

/** `root` with the patches in it, unchanged itself. Each part that no patch reaches goes through `keep`. */
export function patched(root: unknown, patches: Patch[], keep?: (part: unknown) => unknown, depth = 0): unknown {
  if (!patches.length) return keep ? keep(root) : root;
  const whole = patches.find(({ path }) => path.length === depth);
  if (whole) return whole.value;
  const byKey = groupBy(patches, ({ path }) => `${path[depth]}`);
  const partAt = (key: string): unknown => patched(getOwn(root, key), byKey.get(key) ?? [], keep, depth + 1);
  if (Array.isArray(root)) return root.map((_, index) => partAt(`${index}`));
  const table: Table = {};
  for (const key of new Set([...Object.keys(isTable(root) ? root : {}), ...byKey.keys()])) {
    const part = partAt(key);
    if (part !== undefined || !byKey.has(key)) setOwn(table, key, part);
  }
  return table;
}
