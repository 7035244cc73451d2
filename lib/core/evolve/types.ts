// The type of the schema that `evolve` derives. It follows derive.ts step by step.
// Entries pass through a union of pairs, which TypeScript works out at once; a mapped type over the previous one would
// stay pending, and a hundred of those are "excessively deep".

import type * as v from "valibot";
import type { Version } from "../chain/types.js";

export type Nothing = Record<never, never>;

/** What an object type has under a key, or else `Otherwise`. */
export type Get<T, Key, Otherwise = Nothing> = Key extends keyof T ? T[Key] : Otherwise;

export type EntriesOf<S> = S extends { entries: infer Entries } ? Entries : never;

export type Keys = readonly string[];

export type PathOf<Place> = Place extends string ? [Place] : Place extends Keys ? [...Place] : never;

/** The declared moves, as a union. */
export type MovesOf<Edits> = Get<Edits, "move", []> extends readonly (infer Move)[] ? Move : never;

export type RemovedBy<Edits> = Get<Edits, "remove", []> extends readonly (infer Key)[] ? Key : never;

/** The paths that leave a table: those of outer moves, and of its own. */
export type Leaving<Edits, Outer> = Outer | PathOf<Get<MovesOf<Edits>, "from", never>>;

/** Of these paths, what is left of those that go on below a key. */
export type Below<Paths, Key> = Paths extends [Key, infer Next, ...infer Rest] ? [Next, ...Rest] : never;

/** The schema of the version after `From`. `More` holds its `move`, `convert` and `in`. */
export type EvolvedSchema<From extends Version, Added, Rename, Removed, More = Nothing> =
  EvolvedTable<
    From["schema"],
    More & { rename: Rename; remove: Removed[]; add: { [Key in keyof Added]: { schema: Added[Key] } } },
    never
  > extends infer S extends v.GenericSchema
    ? S
    : never;

type EvolvedTable<S, Edits, Outer> = WithDeepMoves<
  TableOf<S, FlatPairs<EntriesOf<S>, Edits, Outer>>,
  Get<Edits, "move", []>,
  EntriesOf<S>,
  Edits,
  Outer
>;

/** Every key of the new table, with its schema, but for those that only a move into a table makes. */
export type FlatPairs<Entries, Edits, Outer> =
  | KeptPairs<Entries, Edits, Leaving<Edits, Outer>>
  | AddedPairs<Get<Edits, "add">>
  | ArrivingPairs<MovesOf<Edits>, Entries, Edits, Outer>;

/** Most keys are not `Named` by any change, and asking nothing more about those keeps a long chain quick to check. */
type KeptPairs<Entries, Edits, Paths, Named = NamedBy<Edits, Paths>> = {
  [Key in keyof Entries]: Key extends Named ? ChangedPair<Entries, Key, Edits, Paths> : [Key, Entries[Key]];
}[keyof Entries];

type NamedBy<Edits, Paths> =
  | keyof Get<Edits, "rename">
  | keyof Get<Edits, "convert">
  | keyof Get<Edits, "in">
  | RemovedBy<Edits>
  | (Paths extends [infer Key, ...unknown[]] ? Key : never);

type ChangedPair<Entries, Key, Edits, Paths> = Key extends RemovedBy<Edits> | SingleKeys<Paths>
  ? never
  : [Get<Get<Edits, "rename">, Key, Key>, Field<Entries, Key, Edits, Paths>];

/** The keys of those paths that have only one. */
export type SingleKeys<Paths> = Paths extends [infer Key] ? Key : never;

type AddedPairs<Add> = { [Key in keyof Add]: [Key, Get<Add[Key], "schema">] }[keyof Add];

type ArrivingPairs<Move, Entries, Edits, Outer> = Move extends { from: infer From; to: infer To }
  ? PathOf<To> extends [infer Key]
    ? [Key, Lifted<Entries, PathOf<From>, Edits, Outer>]
    : never
  : never;

/** An old field's schema after the changes to it and inside it. */
type Field<Entries, Key, Edits, Paths> = Key extends keyof Get<Edits, "convert">
  ? Get<Get<Edits, "convert">[Key], "schema">
  : [Below<Paths, Key> | Extract<Key, keyof Get<Edits, "in">>] extends [never]
    ? Get<Entries, Key, never>
    : Evolved<Get<Entries, Key, never>, Get<Get<Edits, "in">, Key>, Below<Paths, Key>>;

/** Reaches through a schema to the tables inside it. */
type Evolved<S, Edits, Outer> = S extends { pipe: readonly [infer First, ...infer Actions] }
  ? Piped<Evolved<First, Edits, Outer>, Actions>
  : S extends { wrapped: infer Inner }
    ? Wrapped<S, Evolved<Inner, Edits, Outer>>
    : S extends { item: infer Item }
      ? ListOf<Evolved<Item, Edits, never>>
      : S extends { type: "record"; key: infer Key; value: infer Value }
        ? RecordOf<Key, Evolved<Value, Edits, never>>
        : S extends { type: "variant"; key: infer Tag; options: infer Options }
          ? VariantOf<Get<Get<Edits, "rename">, Tag, Tag>, EvolvedOptions<Options, Edits>>
          : EvolvedTable<S, Edits, Outer>;

type EvolvedOptions<Options, Edits> = Options extends readonly [infer First, ...infer Rest]
  ? [Evolved<First, Edits, never>, ...EvolvedOptions<Rest, Edits>]
  : Options extends readonly []
    ? []
    : Evolved<Get<Options, number>, Edits, never>[];

/** The schema of a field that moves, where it arrives. It is `never` for an option of a variant that lacks the field. */
type Lifted<Entries, Path, Edits, Outer> = Path extends [infer Key extends keyof Entries, ...infer Rest]
  ? Rest extends []
    ? Field<Entries, Key, Edits, Leaving<Edits, Outer>>
    : Loosened<
        Entries[Key],
        Lifted<EntriesOf<Unwrapped<Entries[Key]>>, Rest, Get<Get<Edits, "in">, Key>, Below<Leaving<Edits, Outer>, Key>>,
        Rest extends [unknown] ? true : false
      >
  : never;

export type Unwrapped<S> = S extends { wrapped: infer Inner } ? Unwrapped<Inner> : S;

export type NotRequired = { type: "optional" | "exact_optional" | "nullish" } | { fallback: unknown };

/** A required field that leaves a table which may be absent is optional, or takes its part of that table's default. */
type Loosened<Holder, S, IsOwnTable> = Holder extends { wrapped: infer Inner; default: infer Default }
  ? Loosened<Inner, S, IsOwnTable> extends infer Loose extends v.GenericSchema
    ? Loose extends NotRequired
      ? Loose
      : [Default] extends [null | undefined]
        ? v.OptionalSchema<Loose, undefined>
        : IsOwnTable extends true
          ? v.OptionalSchema<Loose, v.InferInput<Loose>>
          : Loose
    : never
  : S;

type WithDeepMoves<S, Moves, Entries, Edits, Outer> = Moves extends readonly [infer Move, ...infer Rest]
  ? WithDeepMoves<
      WithDeepMove<S, PathOf<Get<Move, "to">>, Lifted<Entries, PathOf<Get<Move, "from">>, Edits, Outer>>,
      Rest,
      Entries,
      Edits,
      Outer
    >
  : S;

type WithDeepMove<S, To, Moved> = [Moved] extends [never] ? S : To extends [unknown] ? S : Holding<S, To, Moved>;

/** A table's schema with a field at a path. A table that is missing on the way is made. */
type Holding<S, Path, Moved> = S extends { pipe: readonly [infer First, ...infer Actions] }
  ? Piped<Holding<First, Path, Moved>, Actions>
  : S extends { wrapped: infer Inner }
    ? HoldingIn<S, Holding<Inner, Path, Moved>, Moved>
    : Path extends [infer Key, ...infer Rest]
      ? TableOf<
          S,
          | KeptPairs<EntriesOf<S>, { remove: Key[] }, never>
          | [Key, Rest extends [] ? Moved : Holding<Get<EntriesOf<S>, Key, Made<S>>, Rest, Moved>]
        >
      : never;

type Made<Parent> = { type: "optional"; wrapped: TableOf<Parent, never>; default: undefined };

type HoldingIn<Wrapper, Table, Moved> = Moved extends NotRequired
  ? Moved extends { default: undefined } & { fallback?: never }
    ? Wrapped<Wrapper, Table>
    : Wrapped<{ type: "optional"; default: Nothing }, Table>
  : Table;

// Each of the following makes a schema of its parts.

type FromPairs<All> = {
  [Pair in All as Pair extends [infer Key extends string, infer S]
    ? [S] extends [never]
      ? never
      : Key
    : never]: Pair extends [string, infer S] ? S : never;
} & {};

/** The pairs are made anew, because as they come they still refer to every earlier version. */
export type TableOf<Like, Pairs> = (Pairs extends [infer Key, infer S] ? [Key, S] : never) extends infer All
  ? FromPairs<All> extends infer Entries extends v.ObjectEntries
    ? SameKind<Like, Entries>
    : never
  : never;

type SameKind<Like, Entries extends v.ObjectEntries> = Like extends { type: "loose_object" }
  ? v.LooseObjectSchema<Entries, undefined>
  : Like extends { type: "strict_object" }
    ? v.StrictObjectSchema<Entries, undefined>
    : Like extends { rest: infer Rest extends v.GenericSchema }
      ? v.ObjectWithRestSchema<Entries, Rest, undefined>
      : v.ObjectSchema<Entries, undefined>;

type ListOf<Item> = Item extends v.GenericSchema ? v.ArraySchema<Item, undefined> : never;

type RecordOf<Key, Value> = [Key, Value] extends [
  infer K extends v.BaseSchema<string, string | number | symbol, v.BaseIssue<unknown>>,
  infer V extends v.GenericSchema,
]
  ? v.RecordSchema<K, V, undefined>
  : never;

type VariantOf<Tag, Options> = Tag extends string
  ? Options extends v.VariantOptions<Tag>
    ? v.VariantSchema<Tag, Options, undefined>
    : never
  : never;

type Wrapped<Like, S> = S extends v.GenericSchema
  ? Like extends { type: infer Type; default: infer Default }
    ? Get<Wrappers<S, [Default] extends [null | undefined] ? Default : v.InferInput<S>>, Type, never>
    : never
  : never;

interface Wrappers<S extends v.GenericSchema, Default> {
  optional: [Default] extends [v.Default<S, undefined>] ? v.OptionalSchema<S, Default> : never;
  exact_optional: [Default] extends [v.Default<S, never>] ? v.ExactOptionalSchema<S, Default> : never;
  undefinedable: [Default] extends [v.Default<S, undefined>] ? v.UndefinedableSchema<S, Default> : never;
  nullable: [Default] extends [v.Default<S, null>] ? v.NullableSchema<S, Default> : never;
  nullish: [Default] extends [v.Default<S, null | undefined>] ? v.NullishSchema<S, Default> : never;
}

/** Of the actions that `evolve` keeps, only these show in the type. */
type Piped<S, Actions> = [S, Actions] extends [
  infer First extends v.GenericSchema,
  readonly [infer Action, ...infer Rest],
]
  ? Piped<
      Action extends { type: "readonly" }
        ? v.SchemaWithPipe<readonly [First, v.ReadonlyAction<v.InferOutput<First>>]>
        : Action extends { type: "brand"; name: infer Name extends v.BrandName }
          ? v.SchemaWithPipe<readonly [First, v.BrandAction<v.InferOutput<First>, Name>]>
          : Action extends { type: "flavor"; name: infer Name extends v.FlavorName }
            ? v.SchemaWithPipe<readonly [First, v.FlavorAction<v.InferOutput<First>, Name>]>
            : First,
      Rest
    >
  : S;
