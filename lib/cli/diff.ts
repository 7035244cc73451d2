import { FILE_HEADERS_ONLY, formatPatch, type StructuredPatchHunk, structuredPatch } from "diff";
import { decodeText } from "../base/decode.js";
import { printable } from "../base/text.js";

// The search takes time in proportion to the square of the changed lines.
const MOST_CHANGED_LINES = 4000;

/** A diff for people and for `patch -p0`, without its last line end. */
export function unifiedDiff(path: string, before: Uint8Array, after: Uint8Array): string {
  const [old, text] = [textOf(before), textOf(after)];
  if (old === undefined || text === undefined) return `Binary file ${printable(path, Infinity)} would change`;
  const options = { context: 3, maxEditLength: MOST_CHANGED_LINES };
  const hunks = structuredPatch("", "", old, text, "", "", options)?.hunks ?? [wholeHunk(old, text)];
  // `patch` ends a name at its first space unless a tab follows it.
  const [oldHeader, newHeader] = path.includes(" ") ? ["stored", "migrated"] : [];
  // `git apply` refuses a name that starts with a dot for a folder.
  const name = path.replace(/^(\.\/+)+/, "");
  const patch = { oldFileName: name, newFileName: name, oldHeader, newHeader, hunks };
  return formatPatch(patch, FILE_HEADERS_ONLY).slice(0, -1);
}

/** Removes every line, then adds every line. */
function wholeHunk(old: string, text: string): StructuredPatchHunk {
  const [removal] = structuredPatch("", "", old, "").hunks;
  const [addition] = structuredPatch("", "", "", text).hunks;
  const lines = [...(removal?.lines ?? []), ...(addition?.lines ?? [])];
  return { oldStart: 1, oldLines: removal?.oldLines ?? 0, newStart: 1, newLines: addition?.newLines ?? 0, lines };
}

/** Nothing for a binary file. */
function textOf(bytes: Uint8Array): string | undefined {
  try {
    const text = decodeText(bytes);
    if (text.includes("\0")) return undefined;
    // To `patch`, the byte-order mark of UTF-8 is part of the first line. A Buffer keeps it.
    return bytes[0] === 0xef ? Buffer.from(bytes).toString() : text;
  } catch {
    return undefined;
  }
}
