import { getGlobalConfig } from "valibot";
import { demand, type Failure, failure } from "../error.js";
import { boundsOf, type Limits } from "../limits.js";
import { markerIn, names } from "../marker.js";
import { quote } from "../text.js";
import type { AnyVersion, Infer, Version } from "../version.js";
import { upgradeUnopposed } from "./ambiguity.js";
import { type Link, linkNumbered, withoutSelector } from "./chain.js";
import { type Loaded, loadedFrom, match } from "./match.js";
import { attempt, explain, type LoadPass, newPass, type Reading } from "./reading.js";
import { noMatch, refusal } from "./refusal.js";
import { type Source, textSource, valueSource } from "./source.js";
import type { Eventually } from "./step.js";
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

/** As `tryMigrate`, and awaits each `migrateAsync`. */
export function tryMigrateAsync<V extends Version>(
  head: V,
  input: string | Uint8Array,
  options?: LoadOptions,
): Promise<Result<Infer<V>>> {
  return eventualResultOf(() => loadAsync(head, textSource(input, boundsOf(options?.limits)), options));
}

/** As `tryMigrateValue`, and awaits each `migrateAsync`. */
export function tryMigrateValueAsync<V extends Version>(
  head: V,
  value: unknown,
  options?: LoadOptions,
): Promise<Result<Infer<V>>> {
  return eventualResultOf(() => loadAsync(head, valueSource(value, boundsOf(options?.limits)), options));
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

export function startPass(options?: LoadOptions, given = false): LoadPass {
  const mode = options?.onAmbiguous ?? "newest";
  demand(mode === "newest" || mode === "error", 'onAmbiguous must be "newest" or "error".');
  return newPass({ config: getGlobalConfig(), refuseAmbiguous: mode === "error" }, given ? "program" : "parser");
}

export function startAwaiting(options?: LoadOptions): LoadPass {
  const pass = startPass(options);
  pass.context.awaits = true;
  return pass;
}

function find(head: Version, source: Source, pass: LoadPass): Reading {
  const found = match(head, source, pass);
  if (!found) throw refusal(head, source, pass);
  return found;
}

/** The path that every loader shares. It throws its refusal. */
export function load(head: Version, source: Source, options?: LoadOptions): Loaded {
  const pass = startPass(options);
  return convert(head, find(head, source, pass), source, pass) as Loaded;
}

export async function loadAsync(head: Version, source: Source, options?: LoadOptions): Promise<Loaded> {
  const pass = startAwaiting(options);
  return convert(head, find(head, source, pass), source, pass);
}

/** Without a source, the version is beyond doubt. */
export function convert(head: Version, found: Reading, source: Source | undefined, pass: LoadPass): Eventually<Loaded> {
  const { context } = pass;
  const newest =
    source && context.refuseAmbiguous ? upgradeUnopposed(head, found, source, pass) : upgrade(head, found, context);
  return context.awaits && newest instanceof Promise
    ? newest.then((reading) => loadedFrom(found, reading))
    : loadedFrom(found, newest as Reading);
}

/** Loads a parsed document whose version is known from elsewhere. A marker may be absent, but may not disagree. */
export function loadAs(head: Version, version: Version, document: unknown, options?: LoadOptions): Loaded {
  return convertFrom(head, version, document, startPass(options)) as Loaded;
}

export function convertFrom(head: Version, version: Version, document: unknown, pass: LoadPass): Eventually<Loaded> {
  const { marker, version: number } = version;
  const marked = marker && markerIn(document, marker);
  if (marker && marked !== undefined && !names(marker, marked)) {
    const message = `the marker is ${quote(marked)}, but the header says version ${number}`;
    throw noMatch([{ version: number, problems: [{ path: [...marker.path], message }] }]);
  }
  const input = marker || version === head ? document : withoutSelector(linkNumbered(head, number) as Link, document);
  const found = attempt(version, input, pass);
  if (found.problems) throw noMatch([{ version: number, problems: explain(version, input, pass) }]);
  return convert(head, found, undefined, pass);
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

export async function eventualResultOf(loader: () => Eventually<Loaded>): Promise<Result<unknown>> {
  try {
    return successOf(await loader());
  } catch (error) {
    return failure(error);
  }
}
