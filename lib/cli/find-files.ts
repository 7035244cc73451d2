// Finds the files that `migrate` is to look at.
import { readdirSync, realpathSync, statSync } from "node:fs";
import type { MigrateError } from "../base/error.js";
import { ioError, named } from "../file/io.js";
import { LOCK_ENDING } from "../file/lock/tickets.js";
import { inside } from "../file/paths.js";
import type { Selection } from "./selection.js";

const NOT_SEARCHED = [".git", "node_modules"];

export interface Found {
  path: string;
  /** Given by name, not met in a folder. */
  isGiven: boolean;
}

/** Each file once. Links met in a folder are left alone, because they may lead out of it. */
export function findFiles(
  paths: string[],
  selection: Selection,
  fail: (path: string, error: MigrateError) => void,
): Found[] {
  const byRealPath = new Map<string, Found>();
  /** `relative` leads to `path` from the path that was given. */
  const visit = (path: string, relative: string[]): void => {
    try {
      if (statSync(path).isDirectory()) search(path, relative);
      else byRealPath.set(realpathSync.native(path), { path, isGiven: !relative.length });
    } catch (error) {
      fail(path, named(path, ioError("read", path, error)));
    }
  };
  const search = (folder: string, around: string[]): void => {
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const entry of entries) {
      const { name } = entry;
      const relative = [...around, name];
      const isWanted = entry.isDirectory()
        ? !NOT_SEARCHED.includes(name) && !name.endsWith(LOCK_ENDING) && selection.entersFolder(relative.join("/"))
        : entry.isFile() && selection.takesFile(relative.join("/"));
      if (isWanted) visit(inside(folder, name), relative);
    }
  };
  for (const path of paths) visit(path, []);
  return [...byRealPath.values()];
}
