// Turns what goes wrong with a file into a refusal that names it.

import { failure, MigrateError } from "../base/error.js";
import { boundsOf, type Limits } from "../base/limits.js";
import { describeThrown, printable } from "../base/text.js";
import { HEADER_SIZE } from "../envelope/header.js";
import { readBytes } from "./read.js";
import { codeOf, type Steps } from "./steps.js";

export interface ReadOptions {
  limits?: Limits | undefined;
  /** An envelope's header does not count against `maxBytes`. */
  id?: number | undefined;
}

export function* readFile(path: string, { limits, id }: ReadOptions): Steps<Uint8Array> {
  return yield* io("read", path, readBytes(path, boundsOf(limits), id === undefined ? 0 : HEADER_SIZE));
}

const ADVICE: Record<string, string> = {
  EBUSY: "another program has it in use",
  ENOENT: "its folder does not exist",
  EISDIR: "it is a folder",
};

/** Runs steps, and turns a failed system call into an `io` or `not-found` error. */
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

/** A caught refusal with the file's name before it. Anything else that was caught is thrown on. */
export function named(path: string, caught: unknown): MigrateError {
  const { error } = failure(caught);
  return new MigrateError(`${printable(path)}: ${error.message}`, { ...error, cause: error.cause });
}
