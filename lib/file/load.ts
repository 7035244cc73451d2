import { identify, type Loaded, load, loadAsync, versionNumbered } from "../core/internal.js";
import type { Version } from "../index.js";
import { contentIn } from "./content.js";
import { readWhole } from "./journal.js";
import { type ContentOptions, checkLoadFileOptions } from "./options.js";
import { either, type Steps } from "./steps.js";

export function* loadSteps(head: Version, path: string, options: ContentOptions): Steps<Loaded> {
  checkLoadFileOptions(options);
  return yield* loadBytes(head, yield* readWhole(path, options), path, options);
}

/** The promise-based driver awaits `migrateAsync` steps. */
export function* loadBytes(head: Version, bytes: Uint8Array, path: string, options: ContentOptions): Steps<Loaded> {
  const { source, header } = contentIn(expendable(bytes), path, options);
  return yield* either(
    () => load(head, source, options, header),
    () => loadAsync(head, source, options, header),
  );
}

/** As `loadBytes`, but for a document of an older version it runs no step and gives nothing. */
export function* loadUnlessOld(
  head: Version,
  bytes: Uint8Array,
  path: string,
  options: ContentOptions,
): Steps<Loaded | undefined> {
  const { source, header } = contentIn(expendable(bytes), path, options);
  if (header === undefined) {
    const found = identify(head, source, options);
    if (found && found.stored !== head) return undefined;
    // Only a whole load looks for an older version that fits too.
    if (found && options.onAmbiguous !== "error") return found;
  } else if (header !== head.version && versionNumbered(head, header)) {
    return undefined;
  }
  return yield* loadBytes(head, bytes, path, options);
}

/** A copy to load from: a binary format may hand views of it to the author's code, and a backup needs the original. */
function expendable(bytes: Uint8Array): Uint8Array {
  return Buffer.from(new Uint8Array(bytes).buffer);
}
