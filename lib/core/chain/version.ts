import type { GenericSchema, InferInput, InferOutput } from "valibot";
import { demand } from "../../base/error.js";
import { checkOptionNames, isUint32 } from "../../base/options.js";
import { quote } from "../../base/text.js";
import type { Unwidened } from "../../base/types.js";
import { isObject } from "../../base/values/table.js";
import type { Format } from "../formats/format.js";
import { toml } from "../formats/toml.js";
import { type Compiled, compile } from "../schema/reader.js";
import type { Shape } from "../schema/shape.js";
import type { Change } from "./change.js";
import { defineMarker, type Marker, type MarkerOption } from "./marker.js";

/** A value together with the number of the version it belongs to. */
export interface Tagged {
  version: number;
  value: unknown;
}

/** One shape that the data has had, and the head of the chain that leads to it. */
export interface Version<
  N extends number = number,
  S extends GenericSchema = GenericSchema,
  Older extends Tagged = Tagged,
  Written extends string | Uint8Array = string | Uint8Array,
  AnyWritten extends string | Uint8Array = Written,
> {
  readonly version: N;
  readonly schema: S;
  readonly from: Version | undefined;
  readonly migrate: Step | undefined;
  readonly migrateAsync: Step | undefined;
  readonly downgrade: Step | undefined;
  readonly format: Format;
  readonly strict: boolean;
  readonly marker: Marker | undefined;
  /** Internal. */
  readonly "~compiled": Compiled;
  /** Internal: the step of `evolve`, which the loader runs in place of `migrate`. */
  readonly "~derived"?: unknown;
  /** Internal: what `evolve` changed. */
  readonly "~changes"?: readonly Change[] | undefined;
  /** Types only. `older` is a flat union, so that a long chain is not a deep type. */
  readonly "~types"?: { older: Older; written: Written; anyWritten: AnyWritten };
}

/** A `migrate` or a `downgrade`. */
export type Step = (value: never, stored: never) => unknown;

/** What loading gives: the output of the version's schema. */
export type Infer<V extends Version> = InferOutput<V["schema"]>;

/** What writing takes: the input of the version's schema. */
export type InferStored<V extends Version> = InferInput<V["schema"]>;

type TypesOf<V extends Version> = NonNullable<V["~types"]>;

/** `{ version, value }` for every version of the chain, as a union that `version` narrows. */
export type AnyVersion<V extends Version> = TypesOf<V>["older"] | Tag<V["version"], Infer<V>>;

type Tag<N, Value> = N extends number ? { version: N; value: Value } : never;

/** What the version's format writes: a string, or bytes. */
export type WrittenBy<V extends Version> = TypesOf<V>["written"];

/** What any format of the chain writes. */
export type WrittenByAny<V extends Version> = TypesOf<V>["anyWritten"];

type WrittenIn<F, Inherited> = [F] extends [never] ? Inherited : F extends { binary: true } ? Uint8Array : string;

/** The version after `From`. `infer` makes TypeScript work each part out now, so that no chain of work piles up. */
export type NextVersion<From extends Version, N extends number, S extends GenericSchema, F> = [
  // Not `AnyVersion<From>`: an alias keeps its argument, and with it every earlier version.
  TypesOf<From>["older"] | Tag<From["version"], Infer<From>>,
  WrittenIn<F, WrittenBy<From>>,
  WrittenIn<F, never> | WrittenByAny<From>,
] extends [infer Older extends Tagged, infer Now extends string | Uint8Array, infer Ever extends string | Uint8Array]
  ? Version<N, S, Older, Now, Ever>
  : never;

export interface VersionOptions<N extends number, F extends Format> {
  /** A whole number from 0 to 2^32 - 1, greater than the previous version's. */
  version: N;
  /** `toml`, `json` or your own. Inherited; `toml` at the start of a chain. */
  format?: F | undefined;
  /** Refuse what the schema would drop. `true` by default, and not inherited. */
  strict?: boolean | undefined;
  /** Names the version inside its documents. */
  marker?: MarkerOption | undefined;
}

export interface Definition extends VersionOptions<number, Format> {
  schema: GenericSchema;
  from?: Version | undefined;
  migrate?: Step | undefined;
  migrateAsync?: Step | undefined;
  downgrade?: Step | undefined;
}

/** What a step returns for `S`: its stored form, in which a field of the `Old` value may be carried over. */
type Returned<S extends GenericSchema, Old> = InferInput<S> | Carried<InferInput<S>, InferOutput<S>, Old>;

type Carried<In, Out, Old> = [Out] extends [In]
  ? never
  : Extract<Old, Out> | CarriedParts<In, NonNullable<Out>, NonNullable<Old>>;

type CarriedParts<In, Out, Old> = In extends readonly (infer Item)[]
  ? (Item | Carried<Item, At<Out, number>, At<Old, number>>)[]
  : In extends Record<string, unknown>
    ? { [Key in keyof In]: In[Key] | Carried<In[Key], At<Out, Key>, At<Old, Key>> }
    : never;

type At<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : never) : never;

type FirstOrNext =
  | { from: unknown; migrate: unknown; migrateAsync?: undefined }
  | { from: unknown; migrate?: undefined; migrateAsync: unknown }
  | { from?: undefined; migrate?: undefined; migrateAsync?: undefined; downgrade?: undefined };

type StepFrom<From extends Version, Result> = (old: Infer<From>, stored: InferStored<From>) => Result;

/** Defines the first version of a chain or, with `from` and `migrate`, the next. */
export function defineVersion<
  const N extends number,
  S extends GenericSchema,
  From extends Version = never,
  // As type parameters of their own, these keep returned literals and tuples narrow.
  Migrate extends StepFrom<From, Returned<S, Infer<From>>> = StepFrom<From, Returned<S, Infer<From>>>,
  F extends Format = never,
  MigrateAsync extends StepFrom<From, PromiseLike<Returned<S, Infer<From>>>> = StepFrom<
    From,
    PromiseLike<Returned<S, Infer<From>>>
  >,
>(
  definition: VersionOptions<N, F> & {
    schema: S;
    from?: From;
    /** From the previous version's value, and its stored form, to this version's stored form. */
    migrate?: Migrate & StepFrom<From, Unwidened>;
    /** In place of `migrate`, for a step that awaits. */
    migrateAsync?: MigrateAsync & StepFrom<From, PromiseLike<Unwidened>>;
    /** The step back, for writing the previous version. */
    downgrade?: ((value: InferOutput<S>, stored: InferInput<S>) => Unwidened) &
      ((value: InferOutput<S>, stored: InferInput<S>) => Returned<From["schema"], InferOutput<S>>);
  } & FirstOrNext,
): [From] extends [never] ? Version<N, S, never, WrittenIn<F, string>> : NextVersion<From, N, S, F>;
export function defineVersion(definition: Definition): Version {
  checkOptionNames(definition, [
    "version",
    "schema",
    "from",
    "migrate",
    "migrateAsync",
    "downgrade",
    "format",
    "strict",
    "marker",
  ]);
  return createVersion(definition);
}

export function createVersion(definition: Definition, derived?: unknown, changes?: Change[]): Version {
  const { version, schema, from, migrate, migrateAsync, downgrade, strict = true } = definition;
  demand(isUint32(version), `version must be a whole number from 0 to 4294967295, not ${quote(version)}.`);
  const need = (condition: unknown, advice: string): void => demand(condition, `Version ${version}: ${advice}.`);
  need(schema?.kind === "schema", "schema must be a valibot schema, such as v.object({})");
  if (from === undefined) {
    need(
      !migrate && !migrateAsync && !downgrade,
      "migrate and downgrade need from, the previous version. Is it defined yet?",
    );
  } else {
    need(isVersion(from), "from must be the result of defineVersion or evolve");
    need(version > from.version, `it must be greater than version ${from.version}, which it follows`);
    need(!migrate || !migrateAsync, "give migrate or migrateAsync, not both");
    need(
      isFunction(migrate ?? migrateAsync),
      `add migrate, a function from version ${from.version}'s value to this one's`,
    );
    need(downgrade === undefined || typeof downgrade === "function", "downgrade must be a function");
  }
  const format = definition.format ?? from?.format ?? toml;
  const isFormat = typeof format.name === "string" && [format.parse, format.stringify].every(isFunction);
  need(isFormat, "format must be the exported toml or json, or { name, parse, stringify }");
  need(typeof strict === "boolean", "strict must be true or false");
  return Object.freeze({
    version,
    schema,
    from,
    migrate,
    migrateAsync,
    downgrade,
    format,
    strict,
    marker: defineMarker(definition.marker, version, schema, from),
    "~compiled": compile(schema, strict),
    "~derived": derived,
    "~changes": changes,
  });
}

function isFunction(value: unknown): boolean {
  return typeof value === "function";
}

/** Whether a value is the result of `defineVersion` or `evolve`. */
export function isVersion(value: unknown): value is Version {
  return isObject(value) && "~compiled" in value;
}

/** The chain that a schema from `versioned` stands for. The schema layer knows no versions, and leaves it untyped. */
export function headOf(shape: Shape & { kind: "chain" }): Version {
  return shape.head as Version;
}
