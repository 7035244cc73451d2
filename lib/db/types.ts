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
  key: KeySource<Value, Key | Absent>;
  /** No two records may have the same key. */
  unique?: boolean | undefined;
  /** Raise it whenever `key` is a function and that function changes. */
  revision?: number | undefined;
}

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
export interface Range<K = Key> {
  eq?: K | undefined;
  gt?: K | Start<K> | undefined;
  gte?: K | Start<K> | undefined;
  lt?: K | Start<K> | undefined;
  lte?: K | Start<K> | undefined;
  /** The start of a string or of bytes, or the first parts of an array. */
  prefix?: (K extends string ? string : K extends Uint8Array ? Uint8Array : Start<K>) | undefined;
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

export interface DatabaseOptions extends MigrateOptions {
  /** How long to wait for another connection's lock, in milliseconds. 5000 by default. */
  timeout?: number | undefined;
  /** The limits on each record. */
  limits?: Limits | undefined;
}

/** Records in the order of one key. */
export interface Index<Value, K> {
  /** Reads the records as you ask for them. */
  scan(range?: Range<K>): IterableIterator<Value>;
  count(range?: Range<K>): number;
  /** Tells of this connection's commits to records that were or are in the range. Returns the function that stops it. */
  watch(range: Range<K>, listener: (change: Change<Value>) => void): () => void;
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
    ? UniqueIndex<Value, KeyFrom<Value, Source>>
    : Index<Value, KeyFrom<Value, Source>>
  : never;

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
