import { resolve } from "node:path";
import type { Result } from "../load/load.js";
import type { Infer, InferStored, Version } from "../version.js";
import { accept, type WriteOptions } from "../write/serialize.js";
import type { FileOptions } from "./content.js";
import {
  loadSteps,
  type MigrateFileOptions,
  migrateSteps,
  naming,
  pathOf,
  resultSteps,
  saveSteps,
} from "./operations.js";
import { runAsync, runSync, type Steps } from "./steps.js";

export type { FileOptions, MigrateFileOptions };

export type SaveFileOptions = Omit<FileOptions, "onAmbiguous"> & WriteOptions;

/** Loads a file of any version as the newest. A missing file is `not-found`. */
export async function loadFile<V extends Version>(
  head: V,
  path: string | URL,
  options?: FileOptions,
): Promise<Result<Infer<V>>> {
  return runAsync(loading(head, pathOf(path), options));
}

export function loadFileSync<V extends Version>(head: V, path: string | URL, options?: FileOptions): Result<Infer<V>> {
  return runSync(loading(head, pathOf(path), options));
}

/** Checks a value and replaces the file with it atomically. Throws `MigrateError`. */
export async function saveFile<V extends Version>(
  head: V,
  path: string | URL,
  value: InferStored<V>,
  options?: SaveFileOptions,
): Promise<void> {
  return inTurn(pathOf(path), saving(head, pathOf(path), value, options));
}

export function saveFileSync<V extends Version>(
  head: V,
  path: string | URL,
  value: InferStored<V>,
  options?: SaveFileOptions,
): void {
  runSync(saving(head, pathOf(path), value, options));
}

/** Loads a file and, only if it was migrated, rewrites it and keeps a backup. */
export async function migrateFile<V extends Version>(
  head: V,
  path: string | URL,
  options?: MigrateFileOptions,
): Promise<Result<Infer<V>>> {
  return inTurn(pathOf(path), migrating(head, pathOf(path), options));
}

export function migrateFileSync<V extends Version>(
  head: V,
  path: string | URL,
  options?: MigrateFileOptions,
): Result<Infer<V>> {
  return runSync(migrating(head, pathOf(path), options));
}

function loading(head: Version, path: string, options: FileOptions = {}): Steps<Result<unknown>> {
  return resultSteps(path, loadSteps(head, path, options));
}

/** The value is read at once, so the caller may change it while the write waits. */
function saving(head: Version, path: string, value: unknown, options: SaveFileOptions = {}): Steps<void> {
  return naming(path, saveSteps(head, accept(head, value, options), path, options));
}

function migrating(head: Version, path: string, options: MigrateFileOptions = {}): Steps<Result<unknown>> {
  return resultSteps(path, migrateSteps(head, path, options));
}

const lastWrites = new Map<string, Promise<unknown>>();

/** Writes to one path run in the order of their calls, so the last call wins and none undoes another's table. */
function inTurn<T>(path: string, steps: Steps<T>): Promise<T> {
  const key = resolve(path);
  const result = (lastWrites.get(key) ?? Promise.resolve()).then(() => runAsync(steps));
  const forget = (): unknown => lastWrites.get(key) === last && lastWrites.delete(key);
  const last: Promise<unknown> = result.then(forget, forget);
  lastWrites.set(key, last);
  return result;
}
