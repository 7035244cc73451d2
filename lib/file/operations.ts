// Loading, saving and migrating a file, as steps that either driver can run.
import { fileURLToPath } from "node:url";
import { demand } from "../error.js";
import type { Loaded } from "../load/match.js";
import type { Reading } from "../load/reading.js";
import type { Version } from "../version.js";
import { contentOf, type FileOptions, loadContent, tablePath } from "./content.js";
import { io, readFile } from "./io.js";
import { replaceFile } from "./replace.js";
import { type Steps, tolerating } from "./steps.js";

export interface MigrateFileOptions extends FileOptions {
  /** Keep the old bytes in `<file>.v<N>.bak`. `true` by default. */
  backup?: boolean | undefined;
}

export function pathOf(path: string | URL): string {
  demand(typeof path === "string" || path instanceof URL, "The path must be a string or a file URL.");
  return typeof path === "string" ? path : fileURLToPath(path);
}

export function* loadSteps(head: Version, path: string, options: FileOptions): Steps<Loaded> {
  return loadContent(head, yield* readFile(path, options), path, options);
}

export function* saveSteps(head: Version, reading: Reading, path: string, options: FileOptions): Steps<void> {
  const seen = tablePath(options).length
    ? { bytes: yield* tolerating(readFile(path, options), "not-found") }
    : undefined;
  yield* io("write", path, replaceFile(path, contentOf(reading, options, seen?.bytes, head), seen));
}

/** With `dryRun`, all but the writing. */
export function* migrateSteps(head: Version, path: string, options: MigrateFileOptions, dryRun = false): Steps<Loaded> {
  const bytes = yield* readFile(path, options);
  // A binary format may hand views of its input to a migrate, and the backup needs the bytes as they were.
  const loaded = loadContent(head, new Uint8Array(bytes), path, options);
  if (!loaded.migrated) return loaded;
  const content = contentOf(loaded.newest, options, bytes, loaded.stored);
  const backupSuffix = options.backup === false ? undefined : `.v${loaded.stored.version}`;
  if (!dryRun) yield* io("write", path, replaceFile(path, content, { bytes, backupSuffix }));
  return loaded;
}

export { io, ioError, named, naming, readFile, resultSteps } from "./io.js";
