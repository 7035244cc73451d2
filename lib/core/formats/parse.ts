import { isBytes } from "../../base/bytes.js";
import { decodeText } from "../../base/decode.js";
import { asLimit, MigrateError } from "../../base/error.js";
import { type Bounds, checkSize, tooDeep } from "../../base/limits.js";
import { describeThrown, quote } from "../../base/text.js";
import { defusePromise, getOwn } from "../../base/values/table.js";
import type { BinaryFormat, Format, TextFormat } from "./format.js";

/** Bytes to text to a value. The caller has yet to hold that value against the limits. */
export function parseUnmeasured(format: Format, input: string | Uint8Array, bounds: Bounds): unknown {
  const document = format.binary ? parseBytes(format, input, bounds) : parseText(format, input, bounds);
  if (defusePromise(document)) throw new TypeError("its parse returned a promise, but formats must be synchronous");
  return document;
}

function parseBytes(format: BinaryFormat, input: unknown, bounds: Bounds): unknown {
  if (!isBytes(input)) throw new TypeError(`expected a Uint8Array but received ${quote(input)}`);
  checkSize(input, bounds);
  return format.parse(input);
}

function parseText(format: TextFormat, input: unknown, bounds: Bounds): unknown {
  if (typeof input !== "string" && !isBytes(input)) {
    throw new TypeError(`expected a string or a Uint8Array but received ${quote(input)}`);
  }
  checkSize(input, bounds);
  const text = decodeText(input);
  if (format.isTooDeep?.(text, bounds.maxDepth)) throw tooDeep(bounds);
  return format.parse(text);
}

/** Whatever a parser threw, as a `parse` or `limit` error. A `line` and `column` of its own are kept. */
export function asParseError(cause: unknown, heading: string): MigrateError {
  if (cause instanceof MigrateError && cause.code === "parse") return cause;
  const line = getOwn(cause, "line");
  const column = getOwn(cause, "column");
  const place = typeof line === "number" && typeof column === "number" ? { line, column } : {};
  return asLimit(cause) ?? new MigrateError(`${heading}: ${describeThrown(cause)}`, { code: "parse", ...place, cause });
}
