import { demand } from "../base/error.js";
import { checkOptionNames, isUint32 } from "../base/options.js";
import { quote } from "../base/text.js";
import { isObject, isPlain } from "../base/values/table.js";
import { shapeOf, versionsOf } from "../core/internal.js";
import type { Infer, Version } from "../index.js";
import type { CheckedIndexes, CollectionDefinition, CollectionOf, IndexOptions, PrimaryKeySource } from "./types.js";

/** The primary key, which has no name, or an index. */
export interface KeyDefinition {
  name: string | undefined;
  key: string | string[] | ((value: unknown) => unknown);
  unique: boolean;
  revision: number;
  /** `key` gives an array, and each item is a key. */
  each: boolean;
}

export interface Definition extends CollectionDefinition {
  /** The primary key comes first. */
  readonly keys: KeyDefinition[];
}

interface KeyOptions {
  key: unknown;
  unique?: unknown;
  revision?: unknown;
  each?: unknown;
}

/** Describes a collection: the chain of its records, their primary key, and their indexes. */
export function collection<
  V extends Version,
  const Source extends PrimaryKeySource<Infer<V>>,
  const Indexes extends Record<string, IndexOptions<Infer<V>>> = Record<never, never>,
>(
  head: V,
  options: {
    key: Source;
    /** Raise it whenever `key` is a function and that function changes. */
    revision?: number | undefined;
    indexes?: Indexes & Record<string, IndexOptions<Infer<V>>> & NoInfer<CheckedIndexes<Infer<V>, Indexes>>;
  },
): CollectionDefinition<CollectionOf<V, Source, Indexes>>;
export function collection(
  head: Version,
  options: KeyOptions & { indexes?: Record<string, KeyOptions> },
): CollectionDefinition {
  demandSynchronous(head);
  checkOptionNames(options, ["key", "revision", "indexes"]);
  const { indexes = {} } = options;
  demand(isPlain(indexes), "indexes must be an object, with a { key } under each name.");
  const keys = Object.entries(indexes).map(([name, index]) => {
    checkOptionNames(index, ["key", "unique", "each", "revision"]);
    return defineKey(head, name, index);
  });
  const primary = defineKey(head, undefined, { ...options, unique: true });
  const definition: Definition = { head, keys: [primary, ...keys] };
  return definition;
}

export function isDefinition(value: unknown): value is Definition {
  return isObject(value) && "head" in value && "keys" in value;
}

export function demandSynchronous(head: Version): void {
  for (const version of versionsOf(head)) {
    demand(!version.migrateAsync, `A database is synchronous, but version ${version.version} has migrateAsync.`);
  }
}

function defineKey(head: Version, name: string | undefined, options: KeyOptions): KeyDefinition {
  const { key, unique = false, revision = 0, each = false } = options;
  const subject = name === undefined ? "The collection" : `The index ${quote(name)}`;
  demand(typeof unique === "boolean", `${subject}: unique must be true or false.`);
  demand(typeof each === "boolean", `${subject}: each must be true or false.`);
  demand(!each || !Array.isArray(key), `${subject}: each takes one field, or a function that gives an array of keys.`);
  demand(isUint32(revision), `${subject}: revision must be a whole number from 0 up.`);
  if (typeof key === "function") return { name, key: key as (value: unknown) => unknown, unique, revision, each };
  const fields = [key].flat();
  demand(
    fields.length && fields.every((field) => typeof field === "string"),
    `${subject} needs a key: a field's name, an array of names, or a function.`,
  );
  const shape = shapeOf(head.schema);
  for (const field of fields) {
    const isPossible = shape.kind !== "table" || shape.rest || Object.hasOwn(shape.entries, field);
    demand(isPossible, `${subject} has the key ${quote(field)}, but version ${head.version} has no such field.`);
  }
  return { name, key: typeof key === "string" ? key : fields, unique, revision, each };
}
