// Finds the files that `migrate` is to look at.
import { readdirSync, realpathSync, statSync } from "node:fs";
import { extname } from "node:path";
import type { MigrateError } from "../base/error.js";
import { versionsOf } from "../core/internal.js";
import { ioError, named } from "../file/io.js";
import { LOCK_ENDING } from "../file/lock/tickets.js";
import { inside } from "../file/paths.js";
import type { Version } from "../index.js";

const OTHER_ENDINGS = new Map([
  ["yaml", ".yml"],
  ["jsonc", ".json"],
]);
const NOT_SEARCHED = [".git", "node_modules"];

/** The endings of files in the chain's formats, such as `.toml`. */
export function endingsOf(head: Version): string[] {
  const endings = new Set<string>();
  for (const { format } of versionsOf(head)) {
    const name = format.name.toLowerCase();
    endings.add(`.${name}`);
    const other = OTHER_ENDINGS.get(name);
    if (other) endings.add(other);
  }
  return [...endings];
}

export interface Found {
  path: string;
  /** Given by name, not met in a folder. */
  isGiven: boolean;
}

/** Each file once. Links met in a folder are left alone, because they may lead out of it. */
export function findFiles(
  paths: string[],
  endings: string[],
  fail: (path: string, error: MigrateError) => void,
): Found[] {
  const byRealPath = new Map<string, Found>();
  const visit = (path: string, isGiven: boolean): void => {
    try {
      if (statSync(path).isDirectory()) search(path);
      else byRealPath.set(realpathSync.native(path), { path, isGiven });
    } catch (error) {
      fail(path, named(path, ioError("read", path, error)));
    }
  };
  const search = (folder: string): void => {
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const entry of entries) {
      const isWanted = entry.isDirectory()
        ? !NOT_SEARCHED.includes(entry.name) && !entry.name.endsWith(LOCK_ENDING)
        : entry.isFile() && endings.includes(extname(entry.name).toLowerCase());
      if (isWanted) visit(inside(folder, entry.name), false);
    }
  };
  for (const path of paths) visit(path, true);
  return [...byRealPath.values()];
}
