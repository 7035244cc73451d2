import { type Bounds, tooLarge } from "../base/limits.js";
import { call, codeOf, type Steps, tolerating } from "./steps.js";

const LARGEST_READ = 2 ** 30;

/** Reads a file, or a pipe, of at most `maxBytes` plus `headerSize`. */
export function* readBytes(path: string, bounds: Bounds, headerSize = 0): Steps<Buffer> {
  const most = bounds.maxBytes + headerSize;
  const fd = yield* call("open", path, "r");
  try {
    const stats = yield* call("fstat", fd);
    if (stats.isFile() && stats.size > most) throw tooLarge(bounds);
    // A pipe has no size, and a file may grow. The spare byte lets a read show the end without a larger buffer.
    let bytes = Buffer.alloc(stats.size + 1);
    let length = 0;
    for (;;) {
      const count = yield* call("read", fd, bytes, length, Math.min(bytes.length - length, LARGEST_READ), null);
      if (count === 0) return bytes.subarray(0, length);
      length += count;
      if (length > most) throw tooLarge(bounds);
      if (length === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * length + 4096, most + 1));
    }
  } finally {
    yield* tolerating(call("close", fd));
  }
}

/** Reads a file only to keep a copy of it, so the limits of a load do not apply. */
export function readAll(path: string): Steps<Buffer> {
  return readBytes(path, { maxBytes: 2 ** 31, maxDepth: 0 });
}

/** Whether a file holds just these bytes, or is absent if there are none. */
export function* holds(path: string, bytes: Uint8Array | undefined): Steps<boolean> {
  try {
    const found = yield* readBytes(path, { maxBytes: bytes?.length ?? 0, maxDepth: 0 });
    return bytes !== undefined && found.equals(bytes);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return bytes === undefined;
    if (codeOf(error) === "limit") return false;
    throw error;
  }
}
