// Loads and writes files. `updateFile(App, "app.toml", change)` takes the lock (lock/), reads the bytes (read.ts), loads
// and edits them (content.ts), and renames a checked copy over the file (replace.ts). Each function is written once, as
// steps (steps.ts); here they get their blocking and their promise-based form.
import { type Failure, failure } from "../base/error.js";
import type { Unwidened } from "../base/types.js";
import { accept, type Loaded, successOf } from "../core/internal.js";
import type { Form, InferAs, InferStored, LoadOptions, Result, Success, Version } from "../index.js";
import { named, naming } from "./io.js";
import { loadSteps } from "./load.js";
import { migrateSteps } from "./migrate.js";
import {
  checkSaveOptions,
  type FileOptions,
  type MigrateFileOptions,
  type SaveFileOptions,
  type UpdateFileOptions,
} from "./options.js";
import { pathOf } from "./paths.js";
import { saveSteps } from "./save.js";
import { runAsync, runSync } from "./steps.js";
import { inTurn } from "./turns.js";
import { ChangeFailed, updateSteps } from "./update.js";

export type { FileOptions, MigrateFileOptions, SaveFileOptions, UpdateFileOptions };

/** What `change` returns: the new stored form, or nothing if it changed its argument. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns `void` does not return `undefined`.
type Changed<Stored> = Stored | void;

type Change<V extends Version, Returned> = (stored: InferStored<V>) => Returned;

/** Loads a file of any version as the newest. A missing file is `not-found`. */
export async function loadFile<V extends Version, As extends Form = "value">(
  head: V,
  path: string | URL,
  options: FileOptions<As> = {},
): Promise<Result<InferAs<V, As>>> {
  const file = pathOf(path);
  return eventualResultOf(file, options, () => runAsync(loadSteps(head, file, options)));
}

export function loadFileSync<V extends Version, As extends Form = "value">(
  head: V,
  path: string | URL,
  options: FileOptions<As> = {},
): Result<InferAs<V, As>> {
  const file = pathOf(path);
  return resultOf(file, options, () => runSync(loadSteps(head, file, options)));
}

/** Locks a file, loads it, and stores what `change` makes of its stored form. What `change` throws passes through. */
export async function updateFile<V extends Version, As extends Form = "value">(
  head: V,
  path: string | URL,
  change: Change<V, Changed<InferStored<V>> | PromiseLike<Changed<InferStored<V>>>> &
    Change<V, Changed<Unwidened> | PromiseLike<Changed<Unwidened>>>,
  options: UpdateFileOptions<InferStored<V>, As> = {},
): Promise<Result<InferAs<V, As>>> {
  const file = pathOf(path);
  return eventualResultOf(file, options, () =>
    inTurn(file, options, (callChange) => updateSteps(head, file, change, options, callChange)),
  );
}

export function updateFileSync<V extends Version, As extends Form = "value">(
  head: V,
  path: string | URL,
  change: Change<V, Changed<InferStored<V>>> & Change<V, Changed<Unwidened>>,
  options: UpdateFileOptions<InferStored<V>, As> = {},
): Result<InferAs<V, As>> {
  const file = pathOf(path);
  return resultOf(file, options, () => runSync(updateSteps(head, file, change, options)));
}

/** Checks a value and replaces the file with it atomically. Throws `MigrateError`. */
export async function saveFile<V extends Version>(
  head: V,
  path: string | URL,
  value: InferStored<V>,
  options: SaveFileOptions = {},
): Promise<void> {
  const file = pathOf(path);
  checkSaveOptions(options);
  // The value is read at once, so the caller may change it while the write waits.
  const reading = accept(head, value, options);
  return inTurn(file, options, () => saveSteps(head, reading, file, options)).catch((caught) => {
    throw named(file, caught);
  });
}

export function saveFileSync<V extends Version>(
  head: V,
  path: string | URL,
  value: InferStored<V>,
  options: SaveFileOptions = {},
): void {
  const file = pathOf(path);
  checkSaveOptions(options);
  runSync(naming(file, saveSteps(head, accept(head, value, options), file, options)));
}

/** Loads a file and, only if it was migrated, edits it and keeps a backup. */
export async function migrateFile<V extends Version, As extends Form = "value">(
  head: V,
  path: string | URL,
  options: MigrateFileOptions<As> = {},
): Promise<Result<InferAs<V, As>>> {
  const file = pathOf(path);
  return eventualResultOf(file, options, () => inTurn(file, options, () => migrateSteps(head, file, options)));
}

export function migrateFileSync<V extends Version, As extends Form = "value">(
  head: V,
  path: string | URL,
  options: MigrateFileOptions<As> = {},
): Result<InferAs<V, As>> {
  const file = pathOf(path);
  return resultOf(file, options, () => runSync(migrateSteps(head, file, options)));
}

function resultOf<Value>(path: string, options: LoadOptions<Form>, loader: () => Loaded): Result<Value> {
  try {
    return successOf(loader(), options) as Success<Value>;
  } catch (caught) {
    return failureOf(path, caught);
  }
}

async function eventualResultOf<Value>(
  path: string,
  options: LoadOptions<Form>,
  loader: () => Promise<Loaded>,
): Promise<Result<Value>> {
  try {
    return successOf(await loader(), options) as Success<Value>;
  } catch (caught) {
    return failureOf(path, caught);
  }
}

/** What `change` threw goes on to the caller. Any refusal becomes a result. */
function failureOf(path: string, caught: unknown): Failure {
  if (caught instanceof ChangeFailed) throw caught.cause;
  return failure(named(path, caught));
}
