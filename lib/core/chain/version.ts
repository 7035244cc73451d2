import type { GenericSchema, InferInput, InferOutput } from "valibot";
import { demand } from "../../base/error.js";
import { checkOptionNames, isUint32 } from "../../base/options.js";
import { quote } from "../../base/text.js";
import type { Unwidened } from "../../base/types.js";
import { isObject } from "../../base/values/table.js";
import type { Format } from "../formats/format.js";
import { toml } from "../formats/toml.js";
import { compile } from "../schema/reader.js";
import type { Shape } from "../schema/shape.js";
import { defineMarker, type MarkerOption } from "./marker.js";
import type { Evolved, NextVersion, Step, Steps, Version, WrittenIn } from "./types.js";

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
  steps?: Steps | undefined;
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
  | { from?: undefined; migrate?: undefined; migrateAsync?: undefined; downgrade?: undefined }
  | { from: unknown; migrate?: undefined; migrateAsync: unknown }
  | { from: unknown; migrate: unknown; migrateAsync?: undefined };

/** A step from data of the schema `S`. It gets both forms, in the order that `steps` asks for. */
type StepOver<S extends GenericSchema, Over, Result> = (
  old: Over extends "stored" ? InferInput<S> : InferOutput<S>,
  otherForm: Over extends "stored" ? InferOutput<S> : InferInput<S>,
) => Result;

/** What a step from the schema `Old` must return for the schema `S`. */
type ResultFor<S extends GenericSchema, Old extends GenericSchema, Over> = Over extends "stored"
  ? InferInput<S>
  : Returned<S, InferOutput<Old>>;

type StepUp<From extends Version, S extends GenericSchema, Over> = StepOver<
  From["schema"],
  Over,
  ResultFor<S, From["schema"], Over>
>;

type AsyncStepUp<From extends Version, S extends GenericSchema, Over> = StepOver<
  From["schema"],
  Over,
  PromiseLike<ResultFor<S, From["schema"], Over>>
>;

/** Defines the first version of a chain or, with `from` and `migrate`, the next. */
export function defineVersion<
  const N extends number,
  S extends GenericSchema,
  From extends Version = never,
  Over extends Steps = "values",
  // As type parameters of their own, these keep returned literals and tuples narrow.
  Migrate extends StepUp<From, S, Over> = StepUp<From, S, Over>,
  F extends Format = never,
  MigrateAsync extends AsyncStepUp<From, S, Over> = AsyncStepUp<From, S, Over>,
>(
  definition: VersionOptions<N, F> & {
    schema: S;
    from?: From;
    /** With `"stored"`, this version's steps get the stored form first, and what they return is taken literally. */
    steps?: Over;
    /** From the previous version's value, and its stored form, to this version's stored form. */
    migrate?: Migrate & StepOver<From["schema"], Over, Unwidened>;
    /** In place of `migrate`, for a step that awaits. */
    migrateAsync?: MigrateAsync & StepOver<From["schema"], Over, PromiseLike<Unwidened>>;
    /** The step back, for writing the previous version. */
    downgrade?: StepOver<S, Over, Unwidened> & StepOver<S, Over, ResultFor<From["schema"], S, Over>>;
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
    "steps",
    "format",
    "strict",
    "marker",
  ]);
  return createVersion(definition);
}

/** `evolvedOf` gets the version when all else of it is in place. */
export function createVersion(definition: Definition, evolvedOf?: (version: Version) => Evolved): Version {
  const { version, schema, from, migrate, migrateAsync, downgrade, steps = "values", strict = true } = definition;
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
  need(steps === "values" || steps === "stored", 'steps must be "values" or "stored"');
  need(typeof strict === "boolean", "strict must be true or false");
  const created = {
    version,
    schema,
    from,
    migrate,
    migrateAsync,
    downgrade,
    steps,
    format,
    strict,
    marker: defineMarker(definition.marker, version, schema, from?.marker),
    "~compiled": compile(schema, strict),
    "~evolved": undefined as Evolved | undefined,
  };
  created["~evolved"] = evolvedOf?.(created);
  return Object.freeze(created);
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
