import { toBytes } from "../base/bytes.js";
import { demand, failure, MigrateError } from "../base/error.js";
import { boundsOf, type Limits } from "../base/limits.js";
import { isUint32 } from "../base/options.js";
import {
  accept,
  checkLoadOptions,
  load,
  loadAsync,
  type Reading,
  successOf,
  textSource,
  write,
} from "../core/internal.js";
import type { Form, InferAs, InferStored, LoadOptions, Result, Success, Version, WriteOptions } from "../index.js";
import { type Header, readHeader, withHeader } from "./header.js";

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
export function decode<V extends Version, As extends Form = "value">(
  head: V,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions<As>,
): Result<InferAs<V, As>> {
  try {
    const { version, body } = unseal(bytes, options);
    const loaded = load(head, textSource(body, boundsOf(options.limits)), options, version);
    return successOf(loaded, options) as Success<InferAs<V, As>>;
  } catch (error) {
    return failure(error);
  }
}

/** As `decode`, and awaits each `migrateAsync`. */
export async function decodeAsync<V extends Version, As extends Form = "value">(
  head: V,
  bytes: Uint8Array,
  options: EnvelopeOptions & LoadOptions<As>,
): Promise<Result<InferAs<V, As>>> {
  try {
    const { version, body } = unseal(bytes, options);
    const loaded = await loadAsync(head, textSource(body, boundsOf(options.limits)), options, version);
    return successOf(loaded, options) as Success<InferAs<V, As>>;
  } catch (error) {
    return failure(error);
  }
}

/** The envelope of a reading. */
export function seal(reading: Reading, options: EnvelopeOptions): Uint8Array {
  const { version, format } = reading.version;
  const id = idOf(options);
  const body = write(reading, format, boundsOf(options.limits), { isStated: true });
  return withHeader({ id, version, body: toBytes(body) });
}

/** Splits an envelope, and refuses one whose header has another id or version than the options say. */
export function unseal(bytes: Uint8Array, options: EnvelopeOptions & LoadOptions<Form>): Header {
  const expected = idOf(options);
  checkLoadOptions(options);
  const header = readHeader(bytes);
  if (header.id !== expected) {
    const message = `The envelope has the id ${header.id}, not ${expected}.`;
    throw new MigrateError(message, { code: "wrong-id", found: header.id, expected });
  }
  if (options.version !== undefined && options.version !== header.version) {
    const message = `The header says version ${header.version}, but the version option says ${options.version}.`;
    throw new MigrateError(message, { code: "invalid-header" });
  }
  return header;
}

function idOf(options: EnvelopeOptions | undefined): number {
  demand(isUint32(options?.id), "An envelope needs { id }, a whole number from 0 to 4294967295.");
  return options.id;
}
