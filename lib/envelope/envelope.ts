import { demand, MigrateError } from "../base/error.js";
import { boundsOf, type Limits } from "../base/limits.js";
import { versionNumbered } from "../core/chain/links.js";
import { type Infer, type InferStored, isUint32, type Version } from "../core/chain/version.js";
import { eventualResultOf } from "../core/load/async.js";
import { type LoadOptions, type Result, resultOf } from "../core/load/load.js";
import type { Loaded } from "../core/load/match.js";
import type { Reading } from "../core/load/reading.js";
import { unknownVersion } from "../core/load/refusal.js";
import { parseDocument } from "../core/load/source.js";
import { loadAs, loadAsAsync } from "../core/load/stated.js";
import { accept, type WriteOptions } from "../core/write/serialize.js";
import { toBytes, write } from "../core/write/write.js";
import { readHeader, withHeader } from "./header.js";

export interface EnvelopeOptions {
  /** Names the kind of data: a whole number from 0 to 2^32 - 1. */
  id: number;
  limits?: Limits | undefined;
}

/** Writes the header, then the value in its version's format. Throws `MigrateError`. */
export function encode<V extends Version>(
  head: V,
  value: InferStored<V>,
  options: EnvelopeOptions & WriteOptions,
): Uint8Array {
  return seal(accept(head, value, options), options);
}

/** Loads an envelope as the version that its header states. No input makes it throw. */
export function decode<V extends Version>(
  head: V,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions,
): Result<Infer<V>> {
  return resultOf(() => open(head, bytes, options));
}

/** As `decode`, and awaits each `migrateAsync`. */
export function decodeAsync<V extends Version>(
  head: V,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions,
): Promise<Result<Infer<V>>> {
  return eventualResultOf(() => openAsync(head, bytes, options));
}

export function seal(reading: Reading, options: EnvelopeOptions): Uint8Array {
  const { version, format } = reading.version;
  return withHeader({ id: idOf(options), version, body: toBytes(write(reading, format, boundsOf(options.limits))) });
}

export function open(head: Version, bytes: Uint8Array, options: EnvelopeOptions & LoadOptions): Loaded {
  return loadAs(head, ...unseal(head, bytes, options), options);
}

function unseal(head: Version, bytes: Uint8Array, options: EnvelopeOptions): [Version, document: unknown] {
  const expected = idOf(options);
  const { id, version: number, body } = readHeader(bytes);
  if (id !== expected) {
    throw new MigrateError(`The envelope has the id ${id}, not ${expected}.`, {
      code: "wrong-id",
      found: id,
      expected,
    });
  }
  const version = versionNumbered(head, number);
  if (!version) throw unknownVersion(head, number, head.version);

  return [version, parseDocument(version.format, body, boundsOf(options.limits))];
}

export async function openAsync(
  head: Version,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions,
): Promise<Loaded> {
  return loadAsAsync(head, ...unseal(head, bytes, options), options);
}

function idOf(options: EnvelopeOptions | undefined): number {
  demand(isUint32(options?.id), "An envelope needs { id }, a whole number from 0 to 4294967295.");
  return options.id;
}
