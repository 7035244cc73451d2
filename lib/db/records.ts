// Between rows and values: the load path one way, the write path the other.
import { isUtf8 } from "node:buffer";
import { failure, MigrateError } from "../base/error.js";
import type { Bounds } from "../base/limits.js";
import { quote } from "../base/text.js";
import { patched, valueAt } from "../base/values/paths.js";
import {
  accept,
  canStore,
  type Loaded,
  load,
  type Reading,
  type Source,
  storedOf,
  successOf,
  textSource,
  write,
} from "../core/internal.js";
import { type Format, json, jsonc, toml, type Version } from "../index.js";
import { isDerived, madeDefaults } from "./defaults.js";
import type { Definition, KeyDefinition } from "./definition.js";
import { demandSameEntries, entriesOf, keyEncodedAs, type Witness, witness } from "./entries.js";
import { decodeKey, type Encoded, quoteKey } from "./keys.js";
import { type Field, namedFields } from "./layout.js";
import { entriesAt, type NumberedRow, PRIMARY, type Row, type Stored } from "./row.js";
import type { Table } from "./table.js";
import type { Key } from "./types.js";

export interface NewRow extends Row {
  value: unknown;
}

export class Records {
  readonly head: Version;
  readonly keys: KeyDefinition[];
  readonly #format: Format;
  /** The fields that the file is known to list as read by a key function. */
  readonly #listed = new Set<Field>();
  /** Fields that a key function has just read, and that the file may not list yet. */
  readonly #unlisted = new Set<Field>();
  /** The fields that keys are taken from and that a default or a transform makes. */
  readonly #derived: Set<Field>;
  readonly #witness: Witness = witness((field) => {
    if (!this.#listed.has(field)) this.#unlisted.add(field);
  });

  constructor(
    { head, keys }: Definition,
    readonly table: Table,
    readonly bounds: Bounds,
    /** The nested chains that the layout notes. */
    readonly nestedHeads: Set<Version>,
  ) {
    this.head = head;
    this.keys = keys;
    this.#format = withoutIndentation(head.format);
    this.#derived = new Set(namedFields(table.layout).filter((field) => isDerived(head, field)));
  }

  /** Throws the refusal as it is. `named` adds the record. */
  load({ version, body }: Stored, as = this.head): Loaded {
    // Only the version's own format is asked for, and that decides between text and bytes.
    const source: Source = (format, depth) => textSource(bodyFor(format, body), this.bounds)(format, depth);
    return load(as, source, undefined, version);
  }

  /** The value for the program. A write knows it from a stored form, should it be handed back. */
  read(row: Stored): unknown {
    return successOf(this.load(row)).value;
  }

  /** `undefined` for a record that cannot be read. */
  tryLoad(row: Stored): Loaded | undefined {
    try {
      return this.load(row);
    } catch {
      return undefined;
    }
  }

  /** The row for a reading of the newest version. Call it in the transaction that stores the row. */
  rowOf(reading: Reading, body?: string | Uint8Array): NewRow {
    const { head } = this;
    const { value } = successOf({ stored: head, newest: reading, migrated: false });
    this.#demandNoted(reading);
    const entries = entriesOf(this.keys, value, this.#witness);
    if (this.#unlisted.size) this.#listReads();
    const made = madeDefaults(reading, this.#derived);
    if (made.length) return this.rowOf(accept(head, patched(storedOf(reading), made), { limits: this.bounds }));
    const row = { version: head.version, body: body ?? this.#write(reading), entries, value };
    if (this.#derived.size) demandSameEntries(this.keys, entries, this.load(row).newest.value);
    return row;
  }

  /** Whether a default function ran for a reading, because what it makes is not stored. */
  lacksDefaults(reading: Reading): boolean {
    return madeDefaults(reading, this.#derived).length > 0;
  }

  /** A row at the newest version. One that is there already keeps its body. */
  renew(row: Row, { newest, migrated }: Loaded): NewRow {
    return this.rowOf(newest, migrated ? undefined : bodyFor(this.head.format, row.body));
  }

  /** The primary key of the record that has an entry, for a message. */
  primaryKeyAt(place: number, entry: Encoded): Key {
    return decodeKey(this.table.find(place, entry)?.entries[PRIMARY] ?? entry);
  }

  /** Puts the collection and the key before a refusal. Anything else is thrown on. */
  named(caught: unknown, key: unknown): MigrateError {
    const { error } = failure(caught);
    const { name } = this.table;
    const message = `The record ${quoteKey(key)} of ${quote(name)}: ${error.message}`;
    return Object.assign(new MigrateError(message, { ...error, cause: error.cause }), { collection: name, key });
  }

  /** Why a unique index refused a row, and the row that is in the way. `id` is the row that it was to replace. */
  collision(row: NewRow, id?: number): { error: MigrateError; holder: NumberedRow } {
    for (const [place, definition] of this.keys.entries()) {
      for (const entry of entriesAt(row.entries, place)) {
        const holder = this.table.find(place, entry);
        if (!holder || holder.id === id) continue;
        const key = keyEncodedAs(definition, row.value, entry);
        return { error: duplicateKey(this.table.name, definition.name, key), holder };
      }
    }
    throw this.table.outOfOrder();
  }

  #write(reading: Reading): string | Uint8Array {
    try {
      return write(reading, this.#format, this.bounds, { isStated: true });
    } catch (error) {
      if (error instanceof MigrateError && isFaultOfFormat(error, reading)) error.message += FORMAT_ADVICE;
      throw error;
    }
  }

  #listReads(): void {
    const { catalog, connection, name } = this.table;
    for (const field of this.#unlisted) {
      catalog.addRead(name, field);
      this.#listed.add(field);
      if (isDerived(this.head, field)) this.#derived.add(field);
    }
    this.#unlisted.clear();
    connection.defer({ undone: () => this.#listed.clear() });
  }

  /** A chain that the layout misses could grow unseen, and leave entries that are wrong. */
  #demandNoted({ nested }: Reading): void {
    for (const { reading } of nested ?? []) {
      if (!this.nestedHeads.has(reading.version))
        throw new TypeError(
          "A database cannot follow a chain nested in a v.lazy that looks at its input. Use v.union.",
        );
      this.#demandNoted(reading);
    }
  }
}

const FORMAT_ADVICE =
  '\nAnother format, such as devalue, can hold it: see "Choose a format" in try-migrate/docs/database.md.';

function isFaultOfFormat(error: MigrateError, reading: Reading): boolean {
  const { format } = reading.version;
  if (error.code !== "invalid-value" || ![toml, json, jsonc].some((ours) => ours === format)) return false;
  const stored = storedOf(reading);
  return error.issues.some(({ path }) => !canStore(valueAt(stored, path), format));
}

function duplicateKey(collection: string, index: string | undefined, key: unknown): MigrateError {
  const taken = `Another record of ${quote(collection)} has the key ${quoteKey(key)}`;
  return index === undefined
    ? new MigrateError(`${taken}.`, { code: "duplicate-key", collection, key })
    : new MigrateError(`${taken} in the index ${quote(index)}.`, { code: "duplicate-key", collection, index, key });
}

/** Nobody edits a row by hand, and indentation costs room and time at every read and write. */
function withoutIndentation(format: Format): Format {
  return format === json || format === jsonc ? { ...format, stringify: (value) => JSON.stringify(value) } : format;
}

/** Text as a string. Other bytes are copied, because a binary format may hand out views of them. */
function bodyFor(format: Format, body: string | Uint8Array): string | Uint8Array {
  if (typeof body === "string") return body;
  if (format.binary) return new Uint8Array(body);
  const text = body.toString();
  // Bad UTF-8 stays bytes, so that the loader names the fault.
  return !text.includes("\ufffd") || isUtf8(body) ? text : new Uint8Array(body);
}
