import { readdirSync, realpathSync, statSync } from "node:fs";
import { extname } from "node:path";
import { failure } from "../base/error.js";
import { firstOf, printable } from "../base/text.js";
import { type Loaded, successOf, versionsOf } from "../core/internal.js";
import { ioError, named, readFile } from "../file/io.js";
import { LOCK_ENDING } from "../file/lock/tickets.js";
import { migrateSteps, planMigration } from "../file/migrate.js";
import { inside } from "../file/paths.js";
import { runAsync, runSync } from "../file/steps.js";
import { toml, type Version } from "../index.js";
import type { Call } from "./call.js";
import { leftoverHint } from "./leftovers.js";
import { layerKeysIn, mayBeLayer } from "./source.js";
import { print, showProgress, tell, tellError } from "./terminal.js";

const OTHER_ENDINGS: Record<string, string[]> = { yaml: ["yml"], jsonc: ["json"] };
const NOT_SEARCHED = [".git", "node_modules"];

export async function migrate(head: Version, call: Call): Promise<number> {
  const { paths, table, check } = call;
  const names = versionsOf(head).map((version) => version.format.name.toLowerCase());
  const endings = [...new Set(names.flatMap((name) => [name, OTHER_ENDINGS[name] ?? []].flat()))].map(
    (name) => `.${name}`,
  );
  const failed: string[] = [];
  const fail = (path: string, message: string): void => {
    failed.push(path);
    tellError(message);
  };
  const files = findFiles(paths, endings, fail);
  const counts = new Map<number, { migrated: number; current: number }>();
  const hints = new Set<string>();
  let skipped = 0;
  for (const [index, { path, isGiven }] of files.entries()) {
    showProgress(`${index + 1} of ${files.length} files`);
    const result = await migrateOne(head, path, call).then(successOf, (caught) => failure(named(path, caught)));
    if (result.ok) {
      const count = counts.get(result.version) ?? { migrated: 0, current: 0 };
      count[result.migrated ? "migrated" : "current"]++;
      counts.set(result.version, count);
    } else if (table && !isGiven && result.error.code === "not-found") {
      skipped++;
    } else {
      fail(path, result.error.message);
      const hint = leftoverHint(result.error);
      if (hint) hints.add(hint);
    }
  }

  const total = (kind: "migrated" | "current"): number =>
    [...counts.values()].reduce((sum, count) => sum + count[kind], 0);
  const verb = check ? "to migrate" : "migrated";
  tell(`${total("migrated")} ${verb}, ${total("current")} current, ${failed.length} failed`);
  for (const [version, { migrated, current }] of [...counts].sort(([a], [b]) => a - b)) {
    tell(
      `  version ${version}: ${[migrated && `${migrated} ${verb}`, current && `${current} current`].filter(Boolean).join(", ")}`,
    );
  }
  for (const line of firstOf(failed, 20, (path) => `failed: ${printable(path)}`)) tell(`  ${line}`);
  if (skipped) tell(`  skipped: ${skipped} without the table`);
  if (!files.length) tell(`  found no file ending in ${endings.join(" or ")}`);
  for (const hint of hints) tell(hint);
  return failed.length || (check && total("migrated")) ? 1 : 0;
}

/** Migrates a file, or only works out how, and prints its name or the diff. */
async function migrateOne(head: Version, path: string, { table, backup, check, diff }: Call): Promise<Loaded> {
  // In any other format the file would be written afresh, without a layer's own keys.
  const isLayer = mayBeLayer(table) && head.format === toml;
  const bytes = check || isLayer ? runSync(readFile(path, {})) : undefined;
  const options = { table, backup, aside: bytes && isLayer ? layerKeysIn(head, bytes, path) : [] };
  const plan = bytes && check ? await runAsync(planMigration(head, bytes, path, options)) : undefined;
  const loaded = plan ?? (await runAsync(migrateSteps(head, path, options)));
  if (diff && plan?.before && plan.after) print((await import("./diff.js")).unifiedDiff(path, plan.before, plan.after));
  else if (loaded.migrated) print(printable(path, Infinity));
  return loaded;
}

interface Found {
  path: string;
  /** Given by name, not met in a folder. */
  isGiven: boolean;
}

/** Each file once. Links met in a folder are left alone, because they may lead out of it. */
function findFiles(paths: string[], endings: string[], fail: (path: string, message: string) => void): Found[] {
  const found = new Map<string, Found>();
  const visit = (path: string, isGiven: boolean): void => {
    try {
      if (!statSync(path).isDirectory()) return void found.set(realpathSync.native(path), { path, isGiven });
      const entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
      for (const entry of entries) {
        const isWanted = entry.isDirectory()
          ? !NOT_SEARCHED.includes(entry.name) && !entry.name.endsWith(LOCK_ENDING)
          : entry.isFile() && endings.includes(extname(entry.name).toLowerCase());
        if (isWanted) visit(inside(path, entry.name), false);
      }
    } catch (error) {
      fail(path, named(path, ioError("read", path, error)).message);
    }
  };
  for (const path of paths) visit(path, true);
  return [...found.values()];
}
