// The types of what `evolve` takes. A wrong change must also be a `Fault`, which no value is, so the compiler shows it.

import type * as v from "valibot";
import type { Unwidened } from "../../base/types.js";
import type {
  Below,
  FlatPairs,
  Get,
  Keys,
  Leaving,
  MovesOf,
  NotRequired,
  PathOf,
  RemovedBy,
  SingleKeys,
  TableOf,
  Unwrapped,
} from "./types.js";

type Fault<Sentence extends string> = { [Key in Sentence]: never };

type Name<Key> = `\`${Key & string}\``;

/** The compiler infers `T` from this even where it holds functions whose parameters it has yet to type. */
export type Sketch<T> = T extends { kind: "schema" } | Keys | ((...args: never) => unknown) | string
  ? T
  : { [Key in keyof T]: Sketch<T[Key]> };

/** A function without parameters is typed before its schema is known. This stops its result from being widened. */
export interface KeepLiterals {
  [key: string]: {
    [change: string]: unknown;
    add?: Record<string, { [part: string]: unknown; value?: Unwidened | ((...args: never[]) => Unwidened) }>;
    in?: KeepLiterals;
  };
}

/** A new field, and the value that older documents get for it. An optional field needs none. */
export type NewKey<S extends v.GenericSchema, Table> = {
  schema: S;
  /** A stored form, or a function that makes one of the old table's value and its stored form. */
  value?: Supplied<S, Table>;
  /** For a database: the function gives the same result for the same record every time. */
  stable?: boolean;
} & NoInfer<
  undefined extends v.InferInput<S> ? unknown : S extends { type: "exact_optional" } ? unknown : { value: unknown }
>;

type Supplied<S extends v.GenericSchema, Table> =
  | NoInfer<v.InferInput<S>>
  | (((old: Output<Table>, stored: Input<Table>) => Unwidened) &
      ((old: Output<Table>, stored: Input<Table>) => NoInfer<v.InferInput<S>>));

type Input<S> = S extends v.GenericSchema ? v.InferInput<S> : never;
type Output<S> = S extends v.GenericSchema ? v.InferOutput<S> : never;
type Present<S> = Exclude<Input<S>, undefined>;

/** A field's new schema, and the functions between its old and its new stored form. */
export type NewSchema<S, Old> = {
  schema: S;
  value: ((stored: Present<Old>) => Unwidened) & ((stored: Present<Old>) => NoInfer<Input<S>>);
  /** With it, the downgrade is derived too. */
  back?: ((stored: NoInfer<Present<S>>) => Unwidened) & ((stored: NoInfer<Present<S>>) => Input<Old>);
  /** For a database: `value` gives the same result for the same record every time. */
  stable?: boolean;
} & NoInfer<
  [Extract<Old, { fallback: unknown }>] extends [never]
    ? unknown
    : Fault<"this field has a fallback, so anything may be stored there; remove it and add it anew">
> &
  NoInfer<
    [Extract<Old, NotRequired>] extends [never]
      ? unknown
      : S extends NotRequired
        ? unknown
        : Fault<"this field may be absent, and would stay so; give it an optional schema">
  >;

export type KeyIn<Table> = Table extends { entries: infer Entries } ? keyof Entries & string : never;

export type FieldIn<Table, Key> = Table extends { entries: infer Entries } ? Get<Entries, Key, never> : never;

/** The object schemas that `in` reaches in a schema, or a sentence where it cannot. */
type TablesIn<S> = S extends { fallback: unknown }
  ? "evolve cannot reach into a fallback; use defineVersion"
  : S extends { pipe: readonly [infer First, ...infer Actions] }
    ? TablesIn<First> | PipeFault<Actions[number], First>
    : S extends
          | { wrapped: infer Inner; default: unknown }
          | { item: infer Inner }
          | { type: "record"; value: infer Inner }
      ? TablesIn<Inner>
      : S extends { type: "variant"; options: readonly (infer Option)[] }
        ? TablesIn<Option>
        : S extends { entries: unknown }
          ? S
          : "evolve reaches only into objects, optionals, lists, records and variants; use defineVersion";

type PipeFault<Action, First> = Action extends { kind: "metadata" } | { type: "readonly" | "brand" | "flavor" }
  ? never
  : [Action, First] extends [{ type: `${string}${"length" | "empty" | "entries"}` }, { type: "array" | "record" }]
    ? never
    : "this pipe may depend on the keys that change; use defineVersion";

/** The discriminators of the variants that `in` reaches. */
type TagsIn<S> = S extends { type: "variant"; key: infer Tag; options: readonly (infer Option)[] }
  ? Tag | TagsIn<Option>
  : S extends { wrapped: infer Inner } | { item: infer Inner } | { type: "record"; value: infer Inner }
    ? TagsIn<Inner>
    : never;

type NoSuchKey<Key> = `the old version has no key ${Name<Key>} here`;

/** The names in the new table, less the one that comes from the key `Except`. */
type NamesBut<Table, Edits, Outer, Except, Rename = Get<Edits, "rename">> = Table extends unknown
  ?
      | Exclude<KeyIn<Table>, keyof Rename | RemovedBy<Edits> | SingleKeys<Leaving<Edits, Outer>>>
      | Rename[Exclude<keyof Rename & KeyIn<Table>, Except>]
      | keyof Get<Edits, "add">
      | SingleKeys<PathOf<Get<MovesOf<Edits>, "to", never>>>
  : never;

/** Anything for a sound new name. */
type FreeName<New, Taken> = string extends New
  ? Fault<"the new name must be a literal; add `as const`">
  : New extends Taken
    ? Fault<`the name ${Name<New>} is taken`>
    : unknown;

type IsChangedTwice<Key, Edits, Outer> =
  Key extends RemovedBy<Edits> ? true : [Key] extends Leaving<Edits, Outer> ? true : false;

export type RenameFaults<Table, Edits, Outer = never, Rename = Get<Edits, "rename">> = {
  [Key in keyof Rename]: Key extends KeyIn<Table>
    ? true extends IsChangedTwice<Key, Edits, Outer>
      ? Fault<`${Name<Key>} is moved or removed as well`>
      : FreeName<Rename[Key], NamesBut<Extract<Table, { entries: Record<Key, unknown> }>, Edits, Outer, Key>>
    : Fault<NoSuchKey<Key>>;
};

export type AddFaults<Table, Edits, Outer = never> = {
  [Key in keyof Get<Edits, "add"> &
    NamesBut<Table, Omit<Edits, "add">, Outer, never>]: Fault<`the key ${Name<Key>} exists already`>;
};

export type ConvertFaults<Table, Convert, Tags = never> = {
  [Key in keyof Convert]: Key extends Tags
    ? Fault<`${Name<Key>} tells the options apart, so it can only be renamed`>
    : Key extends KeyIn<Table>
      ? unknown
      : Fault<NoSuchKey<Key>>;
};

export type MoveFaults<Table, Edits, Outer = never, Moves = Get<Edits, "move", []>> = Moves extends
  | readonly []
  | readonly [unknown, ...unknown[]]
  ? {
      [Index in keyof Moves]: {
        from: SourceFault<Table, PathOf<Get<Moves[Index], "from">>>;
        to: PathOf<Get<Moves[Index], "to">> extends OtherTargets<Moves, Exclude<keyof Moves & `${number}`, Index>>
          ? Fault<"two keys move to this place">
          : TargetFault<Staying<Table, Edits, Outer>, PathOf<Get<Moves[Index], "to">>>;
      };
    }
  : Fault<"the moves must be literals; add `as const`">;

type OtherTargets<Moves, Index> = Index extends keyof Moves ? PathOf<Get<Moves[Index], "to">> : never;

/** The new table before anything moves in. */
type Staying<Table, Edits, Outer> = Table extends { entries: infer Entries }
  ? TableOf<Table, FlatPairs<Entries, Omit<Edits, "move">, Leaving<Edits, Outer>>>
  : never;

type SourceFault<Table, Path> = Path extends [infer Key, ...infer Rest]
  ? Key extends KeyIn<Table>
    ? Rest extends []
      ? unknown
      : [TablesIn<FieldIn<Table, Key>> | Unwrapped<FieldIn<Table, Key>>] extends [{ entries: unknown }]
        ? SourceFault<Unwrapped<FieldIn<Table, Key>>, Rest>
        : Fault<`a move cannot cross ${Name<Key>}, which is not a plain object schema`>
    : Fault<NoSuchKey<Key>>
  : Fault<"a path needs a key">;

type TargetFault<Table, Path> = Path extends [infer Key, ...infer Rest]
  ? Key extends KeyIn<Table>
    ? Rest extends []
      ? Fault<`the name ${Name<Key>} is taken`>
      : [TablesIn<FieldIn<Table, Key>> | Unoptional<FieldIn<Table, Key>>] extends [{ entries: unknown }]
        ? TargetFault<Unoptional<FieldIn<Table, Key>>, Rest>
        : Fault<`nothing can move into ${Name<Key>}, which is not a plain object schema`>
    : FreeName<Key, never>
  : Fault<"a path needs a key">;

type Unoptional<S> = S extends { type: "optional" | "exact_optional"; wrapped: infer Inner } ? Inner : S;

/** What `in` must be, given a sketch of what it is. `Paths` are those that moves take out of the table. */
export type Inside<Table, In, Paths> = {
  [Key in keyof In]: Key extends KeyIn<Table>
    ? [Extract<TablesIn<FieldIn<Table, Key>>, string>] extends [never]
      ? TableEdits<TablesIn<FieldIn<Table, Key>>, In[Key], Below<Paths, Key>, TagsIn<FieldIn<Table, Key>>>
      : Fault<Extract<TablesIn<FieldIn<Table, Key>>, string>>
    : Fault<NoSuchKey<Key>>;
};

type TableEdits<Table, Edits, Outer, Tags> = {
  [Kind in keyof Edits]: Get<
    {
      rename: { [Key in KeyIn<Table>]?: string } & RenameFaults<Table, Edits, Outer>;
      remove: readonly Exclude<KeyIn<Table>, Tags>[];
      add: { [Key in keyof Edits[Kind]]: NewKey<SchemaIn<Edits[Kind][Key]>, Table> } & AddFaults<Table, Edits, Outer>;
      convert: {
        [Key in keyof Edits[Kind]]: NewSchema<SchemaIn<Edits[Kind][Key]>, FieldIn<Table, Key>>;
      } & ConvertFaults<Table, Edits[Kind], Tags>;
      move: MoveFaults<Table, Edits, Outer>;
      in: Inside<Table, Edits[Kind], Leaving<Edits, Outer>>;
    },
    Kind,
    Fault<`${Name<Kind>} is no change; use add, rename, remove, move, convert or in`>
  >;
};

type SchemaIn<Field> = Field extends { schema: infer S extends v.GenericSchema } ? S : v.GenericSchema;
