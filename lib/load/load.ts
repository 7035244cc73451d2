import { getGlobalConfig } from "valibot";
import { demand, type Failure, failure } from "../error.js";
import { boundsOf, type Limits } from "../limits.js";
import { carries } from "../marker.js";
import { newPass, type Pass } from "../schema/outcome.js";
import { quote } from "../text.js";
import { getOwn } from "../values/table.js";
import type { AnyVersion, Infer, Version } from "../version.js";
import { withoutMarker } from "./chain.js";
import { convert, type Loaded, loadedFrom, match } from "./match.js";
import { explain, type Reading, read } from "./reading.js";
import { noMatch, refusal } from "./refusal.js";
import { type Source, textSource, valueSource } from "./source.js";
import { upgrade } from "./upgrade.js";

export interface LoadOptions {
  /** When an older version fits too and gives another value: take the `"newest"` (default), or give an `"error"`. */
  onAmbiguous?: "newest" | "error" | undefined;
  limits?: Limits | undefined;
}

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
    const source = textSource(input, boundsOf(options?.limits));
    const pass = startPass(options);
    const found = find(head, source, pass);
    if (pass.context.refuseAmbiguous) convert(head, found, source, pass);
    return { ok: true, version: found.version.version, value: found.value } as Detected<V>;
  } catch (error) {
    return failure(error);
  }
}

export function startPass(options?: LoadOptions, given = false): Pass {
  const mode = options?.onAmbiguous ?? "newest";
  demand(mode === "newest" || mode === "error", 'onAmbiguous must be "newest" or "error".');
  return newPass({ config: getGlobalConfig(), refuseAmbiguous: mode === "error" }, given);
}

function find(head: Version, source: Source, pass: Pass): Reading {
  const found = match(head, source, pass);
  if (!found) throw refusal(head, source, pass);
  return found;
}

/** The path that every loader shares. It throws its refusal. */
export function load(head: Version, source: Source, options?: LoadOptions): Loaded {
  const pass = startPass(options);
  return convert(head, find(head, source, pass), source, pass);
}

export async function loadAsync(head: Version, source: Source, options?: LoadOptions): Promise<Loaded> {
  return load(head, source, options);
}

/** Loads a parsed document whose version is known from elsewhere. A marker may be absent, but may not disagree. */
export function loadAs(head: Version, version: Version, document: unknown, options?: LoadOptions): Loaded {
  const { marker, version: number } = version;
  const marked = marker && getOwn(document, marker.key);
  if (marker && marked !== undefined && !carries(document, marker)) {
    const message = `the marker is ${quote(marked)}, but the header says version ${number}`;
    throw noMatch([{ version: number, problems: [{ path: [marker.key], message }] }]);
  }
  const input = withoutMarker(version, document);
  const pass = startPass(options);
  const found = read(version, input, pass);
  if (!found) throw noMatch([{ version: number, problems: explain(version, input, pass) }]);
  return loadedFrom(found, upgrade(head, found, pass.context));
}

export function successOf({ stored, newest, migrated }: Loaded): Success<unknown> {
  return { ok: true, value: newest.value, version: stored.version, migrated };
}

export function resultOf(loader: () => Loaded): Result<unknown> {
  try {
    return successOf(loader());
  } catch (error) {
    return failure(error);
  }
}
