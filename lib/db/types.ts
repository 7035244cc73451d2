// The public types. Everything is inferred from a collection's chain and options.
import type { Limits } from "../base/limits.js";
import type { Infer, InferStored, Version } from "../index.js";

/** What records are found and sorted by. */
export type Key = string | number | bigint | Date | Uint8Array | readonly Key[];

type Absent = undefined | null;

type FieldOf<Value, Allowed> = string & keyof { [F in keyof Value as Value[F] extends Allowed ? F : never]: unknown };

/** A field, several fields, or a function of the record. The tuple keeps what a function returns from widening. */
type KeySource<Value, Part> =
  | FieldOf<Value, Part>
  | readonly [FieldOf<Value, Part>, ...FieldOf<Value, Part>[]]
  | ((value: Value) => Part | readonly [Part, ...Part[]]);

export type PrimaryKeySource<Value> = KeySource<Value, Key>;

export interface IndexOptions<Value> {
  key: KeySource<Value, Key | Absent | Items>;
  /** No two records may have the same key. */
  unique?: boolean | undefined;
  /** `key` gives an array, and the index has an entry for each distinct item. */
  each?: boolean | undefined;
  /** Raise it whenever `key` is a function and that function changes. */
  revision?: number | undefined;
}

type Items = readonly (Key | Absent)[] | Absent;

type ItemSource<Value> = FieldOf<Value, Items> | ((value: Value) => Items);

/** What `collection` asks of the indexes beyond `IndexOptions`. */
export type CheckedIndexes<Value, Indexes> = {
  [Name in keyof Indexes]: Indexes[Name] extends { each: true; key: infer Source }
    ? Source extends ItemSource<Value>
      ? unknown
      : { "each needs a field or a function that gives an array": never }
    : unknown;
};

type KeyFrom<Value, Source> = Source extends (value: never) => infer Returned
  ? Present<Returned>
  : Source extends readonly unknown[]
    ? { readonly [Place in keyof Source]: Present<Value[Source[Place] & keyof Value]> }
    : Present<Value[Source & keyof Value]>;

type Present<K> = K extends readonly unknown[]
  ? { readonly [Place in keyof K]: NonNullable<K[Place]> }
  : K extends Uint8Array
    ? Uint8Array
    : NonNullable<K>;

/** The first parts of an array key. */
type Start<K> = K extends readonly [...infer Rest, unknown]
  ? Readonly<K> | Start<Rest>
  : K extends readonly unknown[]
    ? Readonly<K>
    : never;

/** Every condition that is given must hold. `{}` is everything. */
export interface Range<K = Key, Value = never> {
  eq?: K | undefined;
  gt?: K | Start<K> | undefined;
  gte?: K | Start<K> | undefined;
  lt?: K | Start<K> | undefined;
  lte?: K | Start<K> | undefined;
  /** The start of a string or of bytes, or the first parts of an array. */
  prefix?: (K extends string ? string : K extends Uint8Array ? Uint8Array : Start<K>) | undefined;
  /** Goes on from this record, in the order of the scan. The record need not exist any more. */
  after?: Value | undefined;
  reverse?: boolean | undefined;
  limit?: number | undefined;
}

/** A committed write. `before` is also `undefined` when the record that was there could not be read. */
export type Change<Value> =
  | { type: "insert"; before: undefined; after: Value }
  | { type: "update"; before: Value | undefined; after: Value }
  | { type: "remove"; before: Value | undefined; after: undefined };

export interface Progress {
  collection: string;
  done: number;
  total: number;
}

export interface MigrateOptions {
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** A change that spans collections. It runs once for a file, and a new file skips it. */
export interface Upgrade<Definitions = unknown> {
  /** The file remembers the upgrade by this. */
  name: string;
  /** The collections that it works on, as they stood at the time. */
  collections?: Definitions | undefined;
  run(context: UpgradeContext<Definitions>): void;
}

export interface UpgradeContext<Definitions> {
  readonly collections: Opened<Definitions>;
  /** Gives a collection another name, which must be free. Gives whether the file had the collection. */
  rename(from: string, to: string): boolean;
  /** Deletes a collection with its records. Gives whether the file had it. */
  drop(name: string): boolean;
}

type Opened<Definitions> = {
  readonly [Name in keyof Definitions]: Definitions[Name] extends CollectionDefinition
    ? NonNullable<Definitions[Name]["~types"]>
    : never;
};

/** `Upgrades` lists the `collections` of each upgrade. */
export interface DatabaseOptions<Upgrades extends readonly unknown[] = readonly unknown[]> extends MigrateOptions {
  /** Oldest first. Keep every one that was released. */
  upgrades?: { readonly [Place in keyof Upgrades]: Upgrade<Upgrades[Place]> } | undefined;
  /** With `false`, an absent file is `not-found`. */
  create?: boolean | undefined;
  /** Changes no byte. A write is refused, and so is an opening that would have to rewrite. */
  readOnly?: boolean | undefined;
  /** How long to wait for another connection's lock, in milliseconds. 5000 by default. */
  timeout?: number | undefined;
  /** The limits on each record. */
  limits?: Limits | undefined;
}

/** Records in the order of one key. */
export interface Index<Value, K> {
  /** The records that have this key. */
  getAll(key: K): Value[];
  /** Reads the records as you ask for them. */
  scan(range?: Range<K, Value>): IterableIterator<Value>;
  count(range?: Range<K, Value>): number;
  /** Tells of this connection's commits to records that were or are in the range. Returns the function that stops it. */
  watch(range: Range<K, Value>, listener: (change: Change<Value>) => void): () => void;
}

export interface UniqueIndex<Value, K> extends Index<Value, K> {
  get(key: K): Value | undefined;
}

export interface Collection<Value, Stored, K, Indexes> extends UniqueIndex<Value, K> {
  /** Adds a record, and gives its value. A key that is taken is a `duplicate-key`. */
  insert(stored: Stored): Value;
  /** Adds a record, or replaces the one that has its key. */
  upsert(stored: Stored): Value;
  /** `change` gets the record's stored form, and returns the new one or changes it in place. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a function without `return` gives void
  update(key: K, change: (stored: Stored) => Stored | void): Value;
  /** Whether the record was there. */
  remove(key: K): boolean;
  index<Name extends keyof Indexes>(name: Name): Indexes[Name];
  /** How many records are stored as each version. */
  versions(): Record<number, number>;
  /** Rewrites every older record as the newest version, in one transaction. Gives their number. */
  migrate(options?: MigrateOptions): number;
}

/** What `collection` gives and `openDatabase` takes. */
export interface CollectionDefinition<Opened = unknown> {
  readonly head: Version;
  /** Types only. */
  readonly "~types"?: Opened;
}

export type CollectionOf<V extends Version, Source, Indexes> = Collection<
  Infer<V>,
  InferStored<V>,
  KeyFrom<Infer<V>, Source>,
  { [Name in keyof Indexes]: IndexOf<Infer<V>, Indexes[Name]> }
>;

type IndexOf<Value, Options> = Options extends { key: infer Source }
  ? Options extends { unique: true }
    ? UniqueIndex<Value, IndexKey<KeyFrom<Value, Source>, Options>>
    : Index<Value, IndexKey<KeyFrom<Value, Source>, Options>>
  : never;

type IndexKey<K, Options> = Options extends { each: true }
  ? K extends readonly (infer Item)[]
    ? Present<Item>
    : never
  : K;

export interface IntegrityProblem {
  message: string;
  collection?: string;
  /** The record's primary key. */
  key?: Key;
  index?: string;
}

export interface IntegrityReport {
  ok: boolean;
  problems: IntegrityProblem[];
}

export interface Database<Definitions extends Record<string, CollectionDefinition>> {
  readonly collections: { readonly [Name in keyof Definitions]: NonNullable<Definitions[Name]["~types"]> };
  /** The names of all collections in the file, declared or not, sorted. */
  collectionNames(): string[];
  /** Commits all that `action` writes or, if it throws, none of it. Transactions nest. */
  transaction<Result>(action: () => Result): Result;
  /** Runs `action` on one view of the database, whatever others commit meanwhile. */
  read<Result>(action: () => Result): Result;
  /** Copies the database, while it is in use, to a file that appears whole or not at all. */
  snapshot(path: string | URL): void;
  /** Gives unused space back to the file system. */
  compact(): void;
  /** Checks the file, every record and every index entry. */
  checkIntegrity(): IntegrityReport;
  close(): void;
}
