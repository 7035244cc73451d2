import { toBytes } from "../base/bytes.js";
import { demand, failure, MigrateError } from "../base/error.js";
import { boundsOf, type Limits } from "../base/limits.js";
import { isUint32 } from "../base/options.js";
import {
  accept,
  type Loaded,
  load,
  loadAsync,
  type Reading,
  type Source,
  successOf,
  textSource,
  write,
} from "../core/internal.js";
import type { Infer, InferStored, LoadOptions, Result, Version, WriteOptions } from "../index.js";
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
  try {
    return successOf(open(head, bytes, options));
  } catch (error) {
    return failure(error);
  }
}

/** As `decode`, and awaits each `migrateAsync`. */
export function decodeAsync<V extends Version>(
  head: V,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions,
): Promise<Result<Infer<V>>> {
  return openAsync(head, bytes, options).then(successOf, failure);
}

/** The envelope of a reading. */
export function seal(reading: Reading, options: EnvelopeOptions): Uint8Array {
  const { version, format } = reading.version;
  return withHeader({ id: idOf(options), version, body: toBytes(write(reading, format, boundsOf(options.limits))) });
}

/** As `decode`, but it throws its refusal. */
export function open(head: Version, bytes: Uint8Array, options: EnvelopeOptions & LoadOptions): Loaded {
  const { version, source } = unseal(bytes, options);
  return load(head, source, options, version);
}

export async function openAsync(
  head: Version,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions,
): Promise<Loaded> {
  const { version, source } = unseal(bytes, options);
  return loadAsync(head, source, options, version);
}

/** The version that the header states, and the body. */
function unseal(bytes: Uint8Array, options: EnvelopeOptions): { version: number; source: Source } {
  const expected = idOf(options);
  const { id, version, body } = readHeader(bytes);
  if (id !== expected) {
    const message = `The envelope has the id ${id}, not ${expected}.`;
    throw new MigrateError(message, { code: "wrong-id", found: id, expected });
  }
  return { version, source: textSource(body, boundsOf(options.limits)) };
}

function idOf(options: EnvelopeOptions | undefined): number {
  demand(isUint32(options?.id), "An envelope needs { id }, a whole number from 0 to 4294967295.");
  return options.id;
}
