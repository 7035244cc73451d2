import { getGlobalConfig } from "valibot";
import { type Failure, failure } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import type { AnyVersion, Infer, Reading, Version } from "../chain/types.js";
import { unopposed } from "./ambiguity.js";
import { match } from "./match.js";
import { checkLoadOptions, type LoadOptions } from "./options.js";
import { type LoadPass, newPass } from "./reading.js";
import { refusal } from "./refusal.js";
import { type Source, textSource, valueSource } from "./source.js";
import { readStated } from "./stated.js";
import { upgrade } from "./upgrade.js";

export interface Success<Value> {
  ok: true;
  value: Value;
  /** The version that the document was stored as. */
  version: number;
  /** Whether a `migrate` ran, here or in a nested chain. */
  migrated: boolean;
}

export type Result<Value> = Success<Value> | Failure;

export type Detected<V extends Version> = WithOk<AnyVersion<V>> | Failure;

type WithOk<T> = T extends { version: infer N; value: infer Value } ? { ok: true; version: N; value: Value } : never;

/** Loads a document of any version as the newest. No input makes it throw. */
export function tryMigrate<V extends Version>(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions,
): Result<Infer<V>> {
  return resultOf(() => load(head, textSource(input, boundsOf(options?.limits)), options));
}

/** As `tryMigrate`, but returns the value or throws the `MigrateError`. */
export function migrate<V extends Version>(head: V, input: string | Uint8Array, options?: LoadOptions): Infer<V> {
  const result = tryMigrate(head, input, options);
  if (!result.ok) throw result.error;
  return result.value;
}

/** As `tryMigrate`, for data that is parsed already. It never changes `value`. */
export function tryMigrateValue<V extends Version>(head: V, value: unknown, options?: LoadOptions): Result<Infer<V>> {
  return resultOf(() => load(head, valueSource(value, boundsOf(options?.limits)), options));
}

/** Finds a document's version, and gives its value unmigrated. */
export function detect<V extends Version>(head: V, input: string | Uint8Array, options?: LoadOptions): Detected<V> {
  try {
    const source = (): Source => textSource(input, boundsOf(options?.limits));
    if (options?.onAmbiguous === "error") load(head, source(), options);
    const { version, value } = find(head, source(), startPass(options));
    return { ok: true, version: version.version, value } as Detected<V>;
  } catch (error) {
    return failure(error);
  }
}

/** The outcome of a load. */
export interface Loaded {
  /** The version that the document was stored as. */
  stored: Version;
  newest: Reading;
  migrated: boolean;
}

export function loadedFrom({ version, nested }: Reading, newest: Reading): Loaded {
  return { stored: version, newest, migrated: version !== newest.version || !!nested?.some((one) => one.migrated) };
}

/** The path that every loader shares: find the version, unless it is `stated`, and convert. It throws its refusal. */
export function load(head: Version, source: Source, options?: LoadOptions, stated?: number): Loaded {
  const pass = startPass(options);
  if (stated === undefined) return convert(head, find(head, source, pass), source, pass);
  const found = readStated(head, stated, source, pass);
  return loadedFrom(found, upgrade(head, found, pass));
}

export function startPass(options?: LoadOptions): LoadPass {
  checkLoadOptions(options);
  return newPass({ config: getGlobalConfig(), refusesAmbiguous: options?.onAmbiguous === "error" }, "parser");
}

export function find(head: Version, source: Source, pass: LoadPass): Reading {
  const found = match(head, source, pass);
  if (!found) throw refusal(head, source, pass);
  return found;
}

export function convert(head: Version, found: Reading, source: Source, pass: LoadPass): Loaded {
  if (!pass.refusesAmbiguous) return loadedFrom(found, upgrade(head, found, pass));
  const upgrades = unopposed(head, found, source, pass, upgrade);
  let turn = upgrades.next();
  while (!turn.done) turn = upgrades.next(turn.value);
  return loadedFrom(found, turn.value);
}

/** What the public loaders give for a load. */
export function successOf({ stored, newest, migrated }: Loaded): Success<unknown> {
  return { ok: true, value: newest.value, version: stored.version, migrated };
}

function resultOf(loader: () => Loaded): Result<unknown> {
  try {
    return successOf(loader());
  } catch (error) {
    return failure(error);
  }
}
