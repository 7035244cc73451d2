import { getGlobalConfig } from "valibot";
import { type Failure, failure } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import type { Members, Reading, Version } from "../chain/types.js";
import { unopposed } from "./ambiguity.js";
import { match } from "./match.js";
import { checkLoadOptions, type Form, type InferAs, type LoadOptions } from "./options.js";
import { type LoadPass, newPass } from "./reading.js";
import { refusal } from "./refusal.js";
import { handOut } from "./results.js";
import { type Source, textSource, valueSource } from "./source.js";
import { readStated } from "./stated.js";
import { storedOf } from "./stored.js";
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

export type Detected<V extends Version, As extends Form = "value"> = WithOk<Members<V>, As> | Failure;

type WithOk<T, As> = T extends { version: infer N; value: infer Value; "~stored"?: { form: infer Stored } }
  ? { ok: true; version: N; value: As extends "stored" ? Stored : Value }
  : never;

/** Loads a document of any version as the newest. No input makes it throw. */
export function tryMigrate<V extends Version, As extends Form = "value">(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions<As>,
): Result<InferAs<V, As>> {
  return resultOf(() => load(head, textSource(input, boundsOf(options?.limits)), options), options);
}

/** As `tryMigrate`, but returns the value or throws the `MigrateError`. */
export function migrate<V extends Version, As extends Form = "value">(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions<As>,
): InferAs<V, As> {
  const result = tryMigrate(head, input, options);
  if (!result.ok) throw result.error;
  return result.value;
}

/** As `tryMigrate`, for data that is parsed already. It never changes `value`. */
export function tryMigrateValue<V extends Version, As extends Form = "value">(
  head: V,
  value: unknown,
  options?: LoadOptions<As>,
): Result<InferAs<V, As>> {
  return resultOf(() => load(head, valueSource(value, boundsOf(options?.limits)), options), options);
}

/** Finds a document's version, and gives its value unmigrated. */
export function detect<V extends Version, As extends Form = "value">(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions<As>,
): Detected<V, As> {
  try {
    const source = (): Source => textSource(input, boundsOf(options?.limits));
    if (options?.onAmbiguous === "error") load(head, source(), options);
    const found = find(head, source(), startPass(options));
    return { ok: true, version: found.version.version, value: inForm(found, options) } as Detected<V, As>;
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

/** The path that every loader shares: find the version, unless a `header` states it, and convert. It throws its refusal. */
export function load(head: Version, source: Source, options?: LoadOptions<Form>, header?: number): Loaded {
  const pass = startPass(options, header);
  return convert(head, find(head, source, pass), source, pass);
}

export function startPass(options?: LoadOptions<Form>, header?: number): LoadPass {
  checkLoadOptions(options);
  const pass = newPass({ config: getGlobalConfig(), refusesAmbiguous: options?.onAmbiguous === "error" }, "parser");
  const number = header ?? options?.version;
  if (number !== undefined) pass.stated = { number, by: header === undefined ? "version option" : "header" };
  return pass;
}

export function find(head: Version, source: Source, pass: LoadPass): Reading {
  const found = pass.stated ? readStated(head, pass.stated, source, pass) : match(head, source, pass);
  if (!found) throw refusal(head, source, pass);
  return found;
}

export function convert(head: Version, found: Reading, source: Source, pass: LoadPass): Loaded {
  if (pass.stated || !pass.refusesAmbiguous) return loadedFrom(found, upgrade(head, found, pass));
  const upgrades = unopposed(head, found, source, pass, upgrade);
  let turn = upgrades.next();
  while (!turn.done) turn = upgrades.next(turn.value);
  return loadedFrom(found, turn.value);
}

/** What the public loaders give for a load, in the form that the options ask for. */
export function successOf(loaded: Loaded, options?: LoadOptions<Form>): Success<unknown> {
  const { stored, newest, migrated } = loaded;
  return { ok: true, value: inForm(newest, options), version: stored.version, migrated };
}

function inForm(reading: Reading, options: LoadOptions<Form> | undefined): unknown {
  return options?.as === "stored" ? storedOf(reading) : handOut(reading);
}

function resultOf<Value>(loader: () => Loaded, options?: LoadOptions<Form>): Result<Value> {
  try {
    return successOf(loader(), options) as Success<Value>;
  } catch (error) {
    return failure(error);
  }
}
