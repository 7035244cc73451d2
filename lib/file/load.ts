import { identify, type Loaded, versionNumbered } from "../core/internal.js";
import { readHeader } from "../envelope/header.js";
import type { Version } from "../index.js";
import { type FileOptions, loadContent, loadContentAsync, sourceOf } from "./content.js";
import { readWhole } from "./journal.js";
import { either, type Steps } from "./steps.js";

export function* loadSteps(head: Version, path: string, options: FileOptions): Steps<Loaded> {
  return yield* loadBytes(head, yield* readWhole(path, options), path, options);
}

/** The promise-based driver awaits `migrateAsync` steps. */
export function loadBytes(head: Version, original: Uint8Array, path: string, options: FileOptions): Steps<Loaded> {
  const bytes = expendable(original);
  return either(
    () => loadContent(head, bytes, path, options),
    () => loadContentAsync(head, bytes, path, options),
  );
}

/** As `loadBytes`, but for a document of an older version it runs no step and gives nothing. */
export function* loadUnlessOld(
  head: Version,
  bytes: Uint8Array,
  path: string,
  options: FileOptions,
): Steps<Loaded | undefined> {
  const source = sourceOf(expendable(bytes), path, options);
  if (options.id === undefined) {
    const found = identify(head, source, options);
    if (found && found.stored !== head) return undefined;
    // Only a whole load looks for an older version that fits too.
    if (found && options.onAmbiguous !== "error") return found;
  } else {
    const { id, version } = readHeader(bytes);
    if (id === options.id && version !== head.version && versionNumbered(head, version)) return undefined;
  }
  return yield* loadBytes(head, bytes, path, options);
}

/** A copy to load from: a binary format may hand views of it to the author's code, and a backup needs the original. */
function expendable(bytes: Uint8Array): Uint8Array {
  return Buffer.from(new Uint8Array(bytes).buffer);
}
