// Migrating a file: lock it, load it, and replace it.
import { MigrateError } from "../base/error.js";
import { type Loaded, successOf, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { contentOf } from "./content.js";
import { readFile } from "./io.js";
import { readWhole } from "./journal.js";
import { loadBytes, loadUnlessOld } from "./load.js";
import type { Lock } from "./lock/lock.js";
import { type ContentOptions, checkMigrateOptions } from "./options.js";
import { changedSinceRead, replaceLocked, writing } from "./replace.js";
import type { Steps } from "./steps.js";

/** What a file held, and what it is to hold if that differs. */
export interface Plan extends Loaded {
  before: Uint8Array | undefined;
  after: Uint8Array | undefined;
}

export function* migrateSteps(head: Version, path: string, options: ContentOptions): Steps<Loaded> {
  checkMigrateOptions(options);
  // A current file is only read. An old one is read again under the lock, so of two instances only one runs the steps.
  const bytes = yield* readWhole(path, options);
  const current = yield* loadUnlessOld(head, bytes, path, options);
  if (current && !current.migrated) return current;
  return yield* writing(path, options, {
    // A step that awaits may have effects outside the document, so it must not run twice.
    canRestart: !versionsOf(head).some((version) => version.migrateAsync),
    *run(lock) {
      const present = yield* readFile(path, options);
      // If another instance has migrated the file meanwhile, it must not be taken for the stated version once more.
      if (options.version !== undefined && Buffer.compare(present, bytes) !== 0) throw changedSinceRead(path);
      return yield* carryOut(yield* planMigration(head, present, path, options), lock, options);
    },
    *runUnlocked(failure) {
      return yield* carryOut(yield* planMigration(head, bytes, path, options), failure, options);
    },
  });
}

/** Works out the new content of a file, and writes nothing. */
export function* planMigration(head: Version, before: Uint8Array, path: string, options: ContentOptions): Steps<Plan> {
  const loaded = yield* loadBytes(head, before, path, options);
  const after = loaded.migrated ? contentOf(loaded.newest, options, before, loaded.stored) : undefined;
  return { ...loaded, before, after };
}

/**
 * Writes what a plan says. Where no lock could be made, `lock` is that error, which matters only if there is something
 * to write. An `io` error gets the loaded value, so that the program can go on without the write.
 */
export function* carryOut(plan: Plan, lock: Lock | MigrateError, options: ContentOptions): Steps<Loaded> {
  const { before, after, stored, migrated } = plan;
  if (!after) return plan;
  try {
    if (lock instanceof Error) throw lock;
    const backupSuffix = migrated && options.backup !== false ? `.v${stored.version}` : undefined;
    yield* replaceLocked(lock, after, options, { bytes: before, backupSuffix });
    return plan;
  } catch (error) {
    if (error instanceof MigrateError && error.code === "io") error.value = successOf(plan, options).value;
    throw error;
  }
}
