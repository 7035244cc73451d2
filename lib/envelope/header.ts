// The header of the Rust crate native_model: id and version, each an unsigned 32-bit little-endian number.

import { isBytes } from "../base/bytes.js";
import { MigrateError } from "../base/error.js";
import { quote } from "../base/text.js";

export const HEADER_SIZE = 8;

export interface Header {
  id: number;
  version: number;
  /** A view of the given bytes, not a copy. */
  body: Uint8Array;
}

/** Splits an envelope without reading its body. Throws `invalid-header`. */
export function readHeader(bytes: Uint8Array): Header {
  if (!isBytes(bytes) || bytes.length < HEADER_SIZE) {
    const received = isBytes(bytes) ? `${bytes.length} bytes` : quote(bytes);
    const message = `An envelope is a Uint8Array of at least ${HEADER_SIZE} bytes, but this is ${received}.`;
    throw new MigrateError(message, { code: "invalid-header" });
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, HEADER_SIZE);
  return { id: view.getUint32(0, true), version: view.getUint32(4, true), body: bytes.subarray(HEADER_SIZE) };
}

export function withHeader({ id, version, body }: Header): Uint8Array {
  const bytes = new Uint8Array(HEADER_SIZE + body.length);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, id, true);
  view.setUint32(4, version, true);
  bytes.set(body, HEADER_SIZE);
  return bytes;
}
