// Updating a file: a migration with the author's change between the load and the write.

import { demand, type MigrateError } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { accept, type Loaded } from "../core/internal.js";
import { changedReading, formToChange } from "../edit/change.js";
import type { Version } from "../index.js";
import { contentOf } from "./content.js";
import { readWhole } from "./journal.js";
import { loadBytes } from "./load.js";
import type { Lock } from "./lock/lock.js";
import { carryOut, type MigrateFileOptions } from "./migrate.js";
import { writing } from "./replace.js";
import { codeOf, either, type Steps, tolerating } from "./steps.js";
import type { ChangeCaller } from "./turns.js";

export interface UpdateFileOptions<Stored = unknown> extends MigrateFileOptions {
  /** The stored form to start from when the file or the table is absent. */
  initial?: Stored | undefined;
}

/** Carries what `change` threw past every handler of ours, even if it is a `MigrateError`. */
export class ChangeFailed extends Error {}

export function updateSteps(
  head: Version,
  path: string,
  change: (stored: never) => unknown,
  options: UpdateFileOptions,
  callChange?: ChangeCaller,
): Steps<Loaded> {
  demand(typeof change === "function", "change must be a function of the stored form.");
  checkOptionNames(options, [
    "table",
    "id",
    "limits",
    "onAmbiguous",
    "backup",
    "lockTimeout",
    "whenMounted",
    "initial",
  ]);
  function* changed(stored: unknown): Steps<unknown> {
    const call = (): unknown => change(stored as never);
    try {
      return yield* either(call, () => callChange?.(call));
    } catch (cause) {
      throw new ChangeFailed(undefined, { cause });
    }
  }
  // With `initial`, an absent file or table is no error.
  const orInitial = <T>(steps: Steps<T>): Steps<T | undefined> =>
    options.initial === undefined ? steps : tolerating(steps, "not-found");
  function* run(lock: Lock | MigrateError): Steps<Loaded> {
    const before = yield* orInitial(readWhole(path, options));
    const found = before && (yield* orInitial(loadBytes(head, before, path, options)));
    const loaded = found ?? {
      stored: head,
      newest: accept(head, options.initial, { limits: options.limits }),
      migrated: false,
    };
    const stored = formToChange(loaded.newest);
    const newest = changedReading(head, stored, yield* changed(stored), options);
    const content = contentOf(newest, options, before, loaded.stored);
    const after = before && Buffer.compare(before, content) === 0 ? undefined : content;
    return yield* carryOut({ ...loaded, newest, before, after }, lock, options);
  }
  return writing(path, options, {
    canRestart: false,
    run,
    runUnlocked(failure) {
      // Without a system's error code, the lock was refused because the path is no regular file. Reading a pipe or a
      // device might never end.
      if (!codeOf(failure.cause)) throw failure;
      return run(failure);
    },
  });
}
