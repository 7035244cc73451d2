// Loading, saving and migrating a file, as steps that either driver can run.
import { fileURLToPath } from "node:url";
import { HEADER_SIZE } from "../envelope/header.js";
import { demand, failure, MigrateError } from "../error.js";
import { boundsOf } from "../limits.js";
import { type Result, successOf } from "../load/load.js";
import type { Loaded } from "../load/match.js";
import type { Reading } from "../load/reading.js";
import { describeThrown, printable } from "../text.js";
import type { Version } from "../version.js";
import { contentOf, type FileOptions, loadContent, tablePath } from "./content.js";
import { readBytes } from "./read.js";
import { replaceFile } from "./replace.js";
import { codeOf, type Steps, tolerating } from "./steps.js";

export interface MigrateFileOptions extends FileOptions {
  /** Keep the old bytes in `<file>.v<N>.bak`. `true` by default. */
  backup?: boolean | undefined;
}

export function pathOf(path: string | URL): string {
  demand(typeof path === "string" || path instanceof URL, "The path must be a string or a file URL.");
  return typeof path === "string" ? path : fileURLToPath(path);
}

export function* readFile(path: string, { limits, id }: FileOptions): Steps<Uint8Array> {
  return yield* io("read", path, readBytes(path, boundsOf(limits), id === undefined ? 0 : HEADER_SIZE));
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

const ADVICE: Record<string, string> = {
  EBUSY: "it cannot be replaced, probably because it is mounted singly into a container; mount its folder instead",
  ENOENT: "its folder does not exist",
  EISDIR: "it is a folder",
};

export function* io<T>(action: "read" | "write", path: string, steps: Steps<T>): Steps<T> {
  try {
    return yield* steps;
  } catch (cause) {
    throw cause instanceof MigrateError ? cause : ioError(action, path, cause);
  }
}

export function ioError(action: "read" | "write", path: string, cause: unknown): MigrateError {
  const code = codeOf(cause);
  if (action === "read" && code === "ENOENT")
    return new MigrateError("There is no such file.", { code: "not-found", path, cause });
  // Node's message ends in the call and its path, which may be that of a temporary file.
  const reason = ADVICE[code] ? `${code}: ${ADVICE[code]}` : describeThrown(cause).replace(/, \w+( '.*)?$/, "");
  return new MigrateError(`Cannot ${action} the file: ${reason}.`, { code: "io", path, cause });
}

/** Puts the file's name before every refusal. */
export function* naming<T>(path: string, steps: Steps<T>): Steps<T> {
  try {
    return yield* steps;
  } catch (caught) {
    throw named(path, caught);
  }
}

export function named(path: string, caught: unknown): MigrateError {
  const { error } = failure(caught);
  return new MigrateError(`${printable(path)}: ${error.message}`, { ...error, cause: error.cause });
}

export function* resultSteps(path: string, steps: Steps<Loaded>): Steps<Result<unknown>> {
  try {
    return successOf(yield* steps);
  } catch (caught) {
    return failure(named(path, caught));
  }
}
