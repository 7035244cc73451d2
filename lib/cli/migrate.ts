import { statSync } from "node:fs";
import type { MigrateError } from "../base/error.js";
import { firstOf, printable } from "../base/text.js";
import type { Loaded } from "../core/internal.js";
import { named } from "../file/io.js";
import { readWhole } from "../file/journal.js";
import { migrateSteps, planMigration } from "../file/migrate.js";
import { runAsync, runSync } from "../file/steps.js";
import { toml, type Version } from "../index.js";
import type { Call } from "./call.js";
import { findFiles } from "./find-files.js";
import { leftoverHint } from "./leftovers.js";
import { describeRefusal } from "./places.js";
import { selectionOf } from "./selection.js";
import { layerKeysIn, mayBeLayer } from "./source.js";
import { print, showProgress, tell, tellError } from "./terminal.js";

/** What became of the files. The first two lists have, for each file, the version that it was stored as. */
interface Tally {
  migrated: number[];
  current: number[];
  failed: string[];
  withoutTable: number;
}

export async function migrate(head: Version, call: Call): Promise<number> {
  const tally: Tally = { migrated: [], current: [], failed: [], withoutTable: 0 };
  const hints = new Set<string>();
  const fail = (path: string, error: MigrateError): void => {
    tally.failed.push(path);
    const bytes = rereadBytes(path);
    tellError(bytes ? describeRefusal(error, head, { name: path, bytes, table: call.table }) : error.message);
    const hint = leftoverHint(error);
    if (hint) hints.add(hint);
  };

  const selection = await selectionOf(head, call);
  const files = findFiles(call.paths, selection, fail);
  if ((call.include.length || call.exclude.length) && files.some(({ isGiven }) => isGiven)) {
    hints.add(
      "hint: a file given by name is always taken. --include and --exclude choose among the files of a folder.",
    );
  }
  for (const [index, { path, isGiven }] of files.entries()) {
    showProgress(`${index + 1} of ${files.length} files`);
    try {
      const { migrated, stored } = await migrateOne(head, path, call);
      (migrated ? tally.migrated : tally.current).push(stored.version);
    } catch (caught) {
      const error = named(path, caught);
      if (call.table && !isGiven && error.code === "not-found") tally.withoutTable++;
      else fail(path, error);
    }
  }

  tellTally(tally, call.check ? "to migrate" : "migrated");
  if (!files.length) tell(`  found no file ${selection.description}`);
  for (const hint of hints) tell(hint);
  const hasWorkLeft = call.check && tally.migrated.length > 0;
  return tally.failed.length || hasWorkLeft ? 1 : 0;
}

/** Migrates a file, or only works out how, and prints its name or the diff. */
async function migrateOne(head: Version, path: string, call: Call): Promise<Loaded> {
  const { table, backup, whenMounted, check, diff } = call;
  // A layer's own keys can be set aside only in TOML. In another format the file is written afresh, and would lose them.
  const isLayer = mayBeLayer(table) && head.format === toml;
  const bytes = check || isLayer ? runSync(readWhole(path, {})) : undefined;
  const options = { table, backup, whenMounted, aside: bytes && isLayer ? layerKeysIn(head, bytes, path) : [] };
  const plan = bytes && check ? await runAsync(planMigration(head, bytes, path, options)) : undefined;
  const loaded = plan ?? (await runAsync(migrateSteps(head, path, options)));
  if (diff && plan?.before && plan.after) {
    const { unifiedDiff } = await import("./diff.js");
    print(unifiedDiff(path, plan.before, plan.after));
  } else if (loaded.migrated) {
    print(printable(path, Infinity));
  }
  return loaded;
}

/** A refused file's content, to show lines of it. A pipe cannot be read a second time. */
function rereadBytes(path: string): Uint8Array | undefined {
  try {
    return statSync(path).isFile() ? runSync(readWhole(path, {})) : undefined;
  } catch {
    return undefined;
  }
}

function tellTally({ migrated, current, failed, withoutTable }: Tally, verb: string): void {
  tell(`${migrated.length} ${verb}, ${current.length} current, ${failed.length} failed`);
  for (const version of [...new Set([...migrated, ...current])].sort((a, b) => a - b)) {
    const counts: string[] = [];
    if (migrated.includes(version)) counts.push(`${countOf(version, migrated)} ${verb}`);
    if (current.includes(version)) counts.push(`${countOf(version, current)} current`);
    tell(`  version ${version}: ${counts.join(", ")}`);
  }
  for (const line of firstOf(failed, 20, (path) => `failed: ${printable(path)}`)) tell(`  ${line}`);
  if (withoutTable) tell(`  skipped: ${withoutTable} without the table`);
}

function countOf(version: number, versions: number[]): number {
  return versions.filter((other) => other === version).length;
}
