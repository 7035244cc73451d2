import { type Bounds, tooLarge } from "../base/limits.js";
import { call, codeOf, type Steps, tolerating } from "./steps.js";

/** Reads a file, or a pipe, of at most `maxBytes` plus `headerSize`. */
export function* readBytes(path: string, bounds: Bounds, headerSize = 0): Steps<Buffer> {
  const most = bounds.maxBytes + headerSize;
  const fd = yield* call("open", path, "r");
  try {
    const stats = yield* call("fstat", fd);
    if (stats.isFile() && stats.size > most) throw tooLarge(bounds);
    let bytes = Buffer.alloc(stats.size + 1);
    for (let length = 0; ; ) {
      const count = yield* call("read", fd, bytes, length, Math.min(bytes.length - length, 2 ** 30), null);
      if (count === 0) return bytes.subarray(0, length);
      length += count;
      if (length > most) throw tooLarge(bounds);
      if (length === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * length + 4096, most + 1));
    }
  } finally {
    yield* tolerating(call("close", fd));
  }
}

/** Whether a file holds just these bytes, or is absent if there are none. */
export function* holds(path: string, bytes: Uint8Array | undefined): Steps<boolean> {
  try {
    const found = yield* readBytes(path, { maxBytes: bytes?.length ?? 0, maxDepth: 0 });
    return !!bytes && found.equals(bytes);
  } catch (error) {
    if (!["ENOENT", "limit"].includes(codeOf(error))) throw error;
    return !bytes && codeOf(error) === "ENOENT";
  }
}
