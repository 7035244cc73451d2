import { isBytes } from "../../base/bytes.js";
import { decodeText } from "../../base/decode.js";
import { asLimit, MigrateError } from "../../base/error.js";
import { type Bounds, checkSize, tooDeep } from "../../base/limits.js";
import { describeThrown, quote } from "../../base/text.js";
import { defusePromise, getOwn } from "../../base/values/table.js";
import type { Format } from "./format.js";

/** Bytes to text to a value. The caller has yet to hold that value against the limits. */
export function parseUnmeasured(format: Format, input: string | Uint8Array, bounds: Bounds): unknown {
  if ((format.binary || typeof input !== "string") && !isBytes(input)) {
    throw new TypeError(`expected ${format.binary ? "" : "a string or "}a Uint8Array but received ${quote(input)}`);
  }
  checkSize(input, bounds);
  let document: unknown;
  if (format.binary) {
    document = format.parse(input as Uint8Array);
  } else {
    const text = decodeText(input);
    if (format.isTooDeep?.(text, bounds.maxDepth)) throw tooDeep(bounds);
    document = format.parse(text);
  }
  if (defusePromise(document)) throw new TypeError("its parse returned a promise, but formats must be synchronous");
  return document;
}

export function asParseError(cause: unknown, heading: string): MigrateError {
  if (cause instanceof MigrateError && cause.code === "parse") return cause;
  const [line, column] = [getOwn(cause, "line"), getOwn(cause, "column")];
  const place = typeof line === "number" && typeof column === "number" && { line, column };
  return asLimit(cause) ?? new MigrateError(`${heading}: ${describeThrown(cause)}`, { code: "parse", ...place, cause });
}
