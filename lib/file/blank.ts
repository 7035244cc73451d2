// A blank file has no data in it: only space and, where its format allows them, comments.
import { stripComments } from "jsonc-parser";
import { decodeText } from "../base/decode.js";
import { type Format, jsonc, toml } from "../index.js";

export function isBlank(bytes: Uint8Array, format: Format): boolean {
  if (format.binary) return bytes.length === 0;
  try {
    const text = decodeText(bytes);
    if (!hasComments(format)) return text.trim() === "";
    // Parsing refuses what only looks blank, such as a comment that is never closed.
    const hasKeys = Object.keys(format.parse(text) as object).length > 0;
    return !hasKeys && (format === toml || stripComments(text).trim() === "");
  } catch {
    return false;
  }
}

/** Whether an edit of a blank text has anything to keep. */
export function hasComments(format: Format): boolean {
  return format === toml || format === jsonc;
}
