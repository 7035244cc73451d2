// Updating a file: a migration with the author's change between the load and the write.

import { demand, failure, type MigrateError } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { isSame } from "../base/values/differences.js";
import { accept, documentOf, type Loaded } from "../core/internal.js";
import { changedReading, formToChange } from "../edit/change.js";
import type { Form, Version } from "../index.js";
import { isBlank } from "./blank.js";
import { contentOf } from "./content.js";
import { readWhole } from "./journal.js";
import { loadBytes } from "./load.js";
import type { Lock } from "./lock/lock.js";
import { carryOut } from "./migrate.js";
import { checkMigrateOptions, UPDATE_OPTIONS, type UpdateFileOptions } from "./options.js";
import { writing } from "./replace.js";
import { codeOf, either, type Steps, tolerating } from "./steps.js";
import type { ChangeCaller } from "./turns.js";

/** Carries what `change` threw past every handler of ours, even if it is a `MigrateError`. */
export class ChangeFailed extends Error {}

export function updateSteps(
  head: Version,
  path: string,
  change: (stored: never) => unknown,
  options: UpdateFileOptions<unknown, Form>,
  callChange?: ChangeCaller,
): Steps<Loaded> {
  demand(typeof change === "function", "change must be a function of the stored form.");
  checkOptionNames(options, UPDATE_OPTIONS);
  checkMigrateOptions(options);
  function* changed(stored: unknown): Steps<unknown> {
    const call = (): unknown => change(stored as never);
    try {
      return yield* either(call, () => callChange?.(call));
    } catch (cause) {
      throw new ChangeFailed(undefined, { cause });
    }
  }
  const hasInitial = options.initial !== undefined;
  /** With `initial`, an absent table is no error, nor is a blank file that does not load. */
  function* loadUnlessAbsent(bytes: Uint8Array): Steps<Loaded | undefined> {
    try {
      return yield* loadBytes(head, bytes, path, options);
    } catch (caught) {
      const { error } = failure(caught);
      const isEmpty = options.id === undefined ? isBlank(bytes, head.format) : bytes.length === 0;
      if (hasInitial && (error.code === "not-found" || isEmpty)) return undefined;
      throw error;
    }
  }
  function* run(lock: Lock | MigrateError): Steps<Loaded> {
    const reading = readWhole(path, options);
    const before = yield* hasInitial ? tolerating(reading, "not-found") : reading;
    const found = before && (yield* loadUnlessAbsent(before));
    const loaded = found ?? {
      stored: head,
      newest: accept(head, options.initial, { limits: options.limits }),
      migrated: false,
    };
    const stored = formToChange(loaded.newest);
    const newest = changedReading(head, stored, yield* changed(stored), options);
    const content = contentOf(newest, options, before, loaded.stored);
    // An empty file is written afresh, which would put `{}` or a line end even into one that has nothing to hold.
    const staysEmpty = found && !found.migrated && before?.length === 0 && isSame(documentOf(newest), {});
    const after = staysEmpty || (before && Buffer.compare(before, content) === 0) ? undefined : content;
    return yield* carryOut({ ...loaded, newest, before, after }, lock, options);
  }
  return writing(path, options, {
    canRestart: false,
    run,
    runUnlocked(refusal) {
      // Without a system's error code, the lock was refused because the path is no regular file. Reading a pipe or a
      // device might never end.
      if (!codeOf(refusal.cause)) throw refusal;
      return run(refusal);
    },
  });
}
