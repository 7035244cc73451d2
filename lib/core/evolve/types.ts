// The types of evolve. Entries pass through a union of pairs, which TypeScript works out at once;
// a mapped type over the previous one would stay pending, and a hundred of those are "excessively deep".
import type * as v from "valibot";
import type { Unwidened } from "../../base/types.js";
import type { Version } from "../chain/types.js";

export type EntriesOf<V extends Version> = V["schema"] extends { entries: infer Entries } ? Entries : never;

export type KeyOf<V extends Version> = [EntriesOf<V>] extends [never] ? never : keyof EntriesOf<V> & string;

/** A new field, and the value that older documents get for it. An optional field needs none. */
export type Addition<S extends v.GenericSchema, Old> = { schema: S; value?: Supplied<S, Old> } & NoInfer<
  undefined extends v.InferInput<S> ? unknown : S extends { type: "exact_optional" } ? unknown : { value: unknown }
>;

type Supplied<S extends v.GenericSchema, Old> =
  NoInfer<v.InferInput<S>> | (((old: Old) => Unwidened) & ((old: Old) => NoInfer<v.InferInput<S>>));

type Pairs<Entries, Rename, Removed> = {
  [Key in keyof Entries]: Key extends Removed ? never : [Key extends keyof Rename ? Rename[Key] : Key, Entries[Key]];
}[keyof Entries];

type FromPairs<All> = {
  [Pair in All as Pair extends [infer Key extends string, unknown] ? Key : never]: Pair extends [string, infer S]
    ? S
    : never;
} & {};

/** The keys that are neither renamed nor removed. */
export type KeptKeys<From extends Version, Rename, Removed> = Exclude<KeyOf<From>, keyof Rename | Removed>;

/** Anything for a sound new name. Otherwise a type that shows the reason in the compiler's error. */
export type FreeName<Name, Taken> = string extends Name
  ? { "the new name must be a literal; add `as const`": never }
  : Name extends Taken
    ? { "this name is taken": never }
    : unknown;

export type EvolvedSchema<From extends Version, Added, Rename, Removed> =
  | Pairs<EntriesOf<From>, Rename, Removed>
  | Pairs<Added, unknown, never> extends infer All
  ? FromPairs<All> extends infer Entries extends v.ObjectEntries
    ? SameKind<From["schema"], Entries>
    : never
  : never;

type SameKind<S, Entries extends v.ObjectEntries> = S extends { type: "loose_object" }
  ? v.LooseObjectSchema<Entries, undefined>
  : S extends { type: "strict_object" }
    ? v.StrictObjectSchema<Entries, undefined>
    : S extends { rest: infer Rest extends v.GenericSchema }
      ? v.ObjectWithRestSchema<Entries, Rest, undefined>
      : v.ObjectSchema<Entries, undefined>;
