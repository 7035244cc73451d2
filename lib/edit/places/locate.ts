// Says where in a text a part of the document is written: in `[a]\nb = 1`, the value at `a.b` is in line 2, column 5.
// The syntax tree is built only when a place is asked for, so a document that loads pays nothing.
import { decodeText } from "../../base/decode.js";
import type { Path, Place } from "../../base/error.js";
import { entryOf } from "../../base/values/maps.js";
import type { Source } from "../../core/internal.js";
import { type Format, toml } from "../../index.js";
import { bytesToEdit, editorOf } from "../editors.js";
import { countValues, hasRoomFor } from "../room.js";
import { jsonTree, tomlTree } from "../syntax/index.js";
import type { Part } from "../syntax/tree.js";

type Locate = (path: Path, ofKey: boolean) => Place | undefined;

const NOWHERE: Locate = () => undefined;

/** The `placeOf` for a source that shows the table at `table` of a text. `whole` parses all of that text. */
export function placesIn(input: string | Uint8Array, whole: Source, table: string[]): NonNullable<Source["placeOf"]> {
  const locators = new Map<Format, Locate>();
  return (format, path, ofKey) => {
    const locate = entryOf(locators, format, () => locatorOf(input, whole, format));
    return locate([...table, ...path], ofKey);
  };
}

/** There are no places in a format of the user's own, nor in a text whose tree would not fit in memory. */
function locatorOf(input: string | Uint8Array, whole: Source, format: Format): Locate {
  const { document, error } = whole(format);
  if (error || !editorOf(format)) return NOWHERE;
  try {
    const text = decodeText(input);
    if (!hasRoomFor(bytesToEdit(format, text, countValues(document)))) return NOWHERE;
    // The tree of a TOML text needs a line end before the first line.
    const lead = format === toml ? "\n" : "";
    const { root } = format === toml ? tomlTree(lead + text, document) : jsonTree(text, document);
    const lineStarts = lineStartsOf(text);
    return (path, ofKey) => placeAt(lineStarts, (offsetOf(root, path, ofKey) ?? lead.length) - lead.length);
  } catch {
    // A deep text can overflow the stack. The error that asked for a place must still get through.
    return NOWHERE;
  }
}

/** Where a part, or its key, starts. For a part that is absent, that is the nearest value around it. */
function offsetOf(root: Part, path: Path, ofKey: boolean): number | undefined {
  let part = root;
  for (const key of path) {
    const inner = part.parts?.get(Array.isArray(part.value) ? Number(key) : String(key));
    if (!inner) return startOfValue(part);
    part = inner;
  }
  return ofKey && part.spelling ? part.spelling.start : startOfValue(part);
}

/** A TOML table starts at its header or, if it has neither that nor brackets, where its key first appears. */
function startOfValue({ entry, header, spelling }: Part): number | undefined {
  return entry?.valueStart ?? header?.start ?? spelling?.start;
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) starts.push(at + 1);
  return starts;
}

/** Columns count UTF-16 code units, as those of a `parse` error and of the Language Server Protocol do. */
function placeAt(lineStarts: number[], offset: number): Place {
  let [first, last] = [0, lineStarts.length - 1];
  while (first < last) {
    const middle = Math.ceil((first + last) / 2);
    if ((lineStarts[middle] as number) <= offset) first = middle;
    else last = middle - 1;
  }
  return { line: first + 1, column: offset - (lineStarts[first] as number) + 1 };
}
