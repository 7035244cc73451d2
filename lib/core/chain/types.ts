// A version, a document read as one, and the types that follow from a chain.

import type { GenericSchema, InferInput, InferOutput } from "valibot";
import type { Path } from "../../base/error.js";
import type { Format } from "../formats/format.js";
import type { Config, Nested } from "../schema/outcome.js";
import type { Compiled } from "../schema/reader.js";
import type { Change } from "./change.js";
import type { Marker } from "./marker.js";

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
  /** What the three steps above get first: the `"values"`, or the `"stored"` forms. */
  readonly steps: Steps;
  readonly format: Format;
  readonly strict: boolean;
  readonly marker: Marker | undefined;
  /** Internal. */
  readonly "~compiled": Compiled;
  /** Internal. */
  readonly "~evolved"?: Evolved | undefined;
  /** Types only. `older` is a flat union, so that a long chain is not a deep type. */
  readonly "~types"?: { older: Older; written: Written; anyWritten: AnyWritten };
}

export type Steps = "values" | "stored";

/** A `migrate` or a `downgrade`. */
export type Step = (value: never, stored: never) => unknown;

/** What `evolve` knows of its step, which a function could not tell. */
export interface Evolved {
  readonly changes: readonly Change[];
  /** The loader runs this in place of `migrate`. It may take later steps along, as far as `head`. */
  upgrade(old: Reading, head: Version, context: Context): Reading;
  /** The writer runs this in place of `downgrade`, if the version has one. */
  downgrade(stored: never): unknown;
  /** Set if people may mix the keys of this version and the one before. It says how either is to see a document. */
  readonly sift: ((head: Version, version: Version, document: unknown) => Sifted) | undefined;
}

export interface Sifted {
  /** The document in the keys of the version that was asked for. */
  document: unknown;
  /** Where the document as it was written has what is at this path now. */
  asWritten?(path: Path): Path;
  /** A key that shows the document to be older than that version, and what became of it: "was removed". */
  oldKey?: { path: Path; fate: string };
}

/** A document that fits one version. */
export interface Reading {
  version: Version;
  /** The stored form as the schema was given it: it may hold the marker, and old values of nested chains. */
  input: unknown;
  value: unknown;
  nested: Nested<Reading>[] | undefined;
  problems?: undefined;
}

/** A version that is known from elsewhere. */
export interface Stated {
  number: number;
  by: "header" | "version option";
}

/** What all passes of one load or write have in common. */
export interface Context {
  /** Set if the document's version was not found by matching. */
  stated?: Stated | undefined;
  /** The reading is only tried for comparison, so new keys beside old ones rule it out. */
  isRival?: boolean | undefined;
  config: Config;
  refusesAmbiguous?: boolean | undefined;
}

/** What loading gives: the output of the version's schema. */
export type Infer<V extends Version> = InferOutput<V["schema"]>;

/** What writing takes: the input of the version's schema. */
export type InferStored<V extends Version> = InferInput<V["schema"]>;

type TypesOf<V extends Version> = NonNullable<V["~types"]>;

/** `{ version, value }` for every version of the chain, as a union that `version` narrows. */
export type AnyVersion<V extends Version> = ValuesOnly<Members<V>>;

type ValuesOnly<T> = T extends { version: infer N; value: infer Value } ? { version: N; value: Value } : never;

/** As `AnyVersion`, with each version's stored form too. */
export type Members<V extends Version> = TypesOf<V>["older"] | Tag<V["version"], Infer<V>, InferStored<V>>;

type Tag<N, Value, Stored> = N extends number ? { version: N; value: Value; "~stored"?: { form: Stored } } : never;

/** What the version's format writes: a string, or bytes. */
export type WrittenBy<V extends Version> = TypesOf<V>["written"];

/** What any format of the chain writes. */
export type WrittenByAny<V extends Version> = TypesOf<V>["anyWritten"];

export type WrittenIn<F, Inherited> = [F] extends [never]
  ? Inherited
  : F extends { binary: true }
    ? Uint8Array
    : string;

/** The version after `From`. `infer` makes TypeScript work each part out now, so that no chain of work piles up. */
export type NextVersion<From extends Version, N extends number, S extends GenericSchema, F> = [
  // Not `Members<From>`: an alias keeps its argument, and with it every earlier version.
  TypesOf<From>["older"] | Tag<From["version"], Infer<From>, InferStored<From>>,
  WrittenIn<F, WrittenBy<From>>,
  WrittenIn<F, never> | WrittenByAny<From>,
] extends [infer Older extends Tagged, infer Now extends string | Uint8Array, infer Ever extends string | Uint8Array]
  ? Version<N, S, Older, Now, Ever>
  : never;
