// Saving a file: replace it, or one table of it, whatever it held.
import { failure } from "../base/error.js";
import { identify, type Reading } from "../core/internal.js";
import type { Version } from "../index.js";
import { contentIn, contentOf, tablePath } from "./content.js";
import { readFile } from "./io.js";
import { loadUnlessOld } from "./load.js";
import type { Lock } from "./lock/lock.js";
import type { SaveFileOptions } from "./options.js";
import { readAll } from "./read.js";
import { replaceLocked, writing } from "./replace.js";
import { type Steps, tolerating } from "./steps.js";

export function* saveSteps(head: Version, reading: Reading, path: string, options: SaveFileOptions): Steps<void> {
  const whole = tablePath(options).length ? undefined : contentOf(reading, options, undefined, head);

  function* saveWhole(lock: Lock, content: Uint8Array): Steps<void> {
    // The old content is read only for a backup, so it need not keep the limits, nor even be readable.
    const bytes = yield* tolerating(readAll(path));
    const backupSuffix = bytes && (yield* backupSuffixOf(head, bytes, path, options));
    yield* replaceLocked(lock, content, options, backupSuffix ? { bytes, backupSuffix } : undefined);
  }

  function* saveTable(lock: Lock): Steps<void> {
    const bytes = yield* tolerating(readFile(path, options), "not-found");
    const content = contentOf(reading, options, bytes, versionIn(head, bytes, path, options));
    const backupSuffix = bytes && (yield* backupSuffixOf(head, bytes, path, options));
    yield* replaceLocked(lock, content, options, { bytes, backupSuffix });
  }

  yield* writing(path, options, {
    canRestart: true,
    isBrief: true,
    run: (lock) => (whole ? saveWhole(lock, whole) : saveTable(lock)),
  });
}

/** The version of the table that is replaced, which tells the editor what its keys have become. */
function versionIn(head: Version, bytes: Uint8Array | undefined, path: string, options: SaveFileOptions): Version {
  try {
    return (bytes && identify(head, contentIn(bytes, path, options).source))?.stored ?? head;
  } catch (caught) {
    // A table that is refused is replaced all the same. This throws on whatever is no refusal.
    failure(caught);
    return head;
  }
}

/**
 * Names the backup for content that the chain cannot read. Any such may be a newer release's: one that began to use a
 * marker, or changed the format, looks no different from a damaged file.
 */
function* backupSuffixOf(
  head: Version,
  bytes: Uint8Array,
  path: string,
  { table, id, limits, backup }: SaveFileOptions,
): Steps<string | undefined> {
  if (backup === false || !bytes.length) return undefined;
  try {
    yield* loadUnlessOld(head, bytes, path, { table, id, limits });
    return undefined;
  } catch (caught) {
    const { error } = failure(caught);
    if (error.code === "not-found") return undefined;
    const found = error.code === "too-new" || error.code === "unknown-version" ? error.found : undefined;
    const isNameable = typeof found === "number" || (typeof found === "string" && /^[\w.-]{1,20}$/.test(found));
    return isNameable ? `.v${found}` : ".unknown";
  }
}
