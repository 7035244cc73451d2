// Puts a reading into an existing document, and reads the result back.
import { decodeText } from "../base/decode.js";
import { invalidValue } from "../base/invalid-value.js";
import type { Bounds } from "../base/limits.js";
import { describeThrown, dotted, quote } from "../base/text.js";
import { copyAll } from "../base/values/copy.js";
import { differences, isSame, isSameData } from "../base/values/differences.js";
import { isWithin, patched, valueAt } from "../base/values/paths.js";
import { getOwn, isPlain, setOwn, type Table, without } from "../base/values/table.js";
import {
  documentOf,
  misreading,
  parseDocument,
  type Reading,
  type Source,
  textSource,
  versionsOf,
  write,
} from "../core/internal.js";
import type { Format, Version } from "../index.js";
import { bytesToEdit, editorOf } from "./editors.js";
import { encodeLike } from "./encoding.js";
import { keepingMarkers, withOldMarkers } from "./markers.js";
import { chainsOf } from "./match/chain.js";
import { checkRoomToCopy, countValues, hasRoomToEdit, noRoom } from "./room.js";

export interface Existing {
  input: string | Uint8Array;
  /** The version that it is stored as. */
  stored: Version;
  /** The table that the reading is, or `[]` for all of the document. */
  path: string[];
  /** Keys of that table which are not the reading's, and stay as they are. */
  aside?: string[] | undefined;
  /** The version is kept beside the document, as in an envelope, so no other will be tried when it is read. */
  isStated?: boolean | undefined;
}

/** The existing document with the reading in it. A new format, or one of the user's own, is written afresh. */
export function edited(reading: Reading, existing: Existing, bounds: Bounds): string | Uint8Array {
  const { input, stored, path, aside = [], isStated = false } = existing;
  const { format } = reading.version;
  const source = textSource(input, bounds);
  // An error here means that the text is in another format than the reading's.
  const { document: before, error } = source(format);
  const around = path.length ? surroundings(source, existing, format) : {};
  const editor = editorOf(format);
  const old = valueAt(before, path);
  const values = editor ? countValues(before) : 0;
  checkRoomToCopy(values);
  const table = documentOf(reading);
  for (const key of aside) setOwn(table as Table, key, getOwn(old, key));
  const withoutAside = (table: unknown): unknown => (aside.length ? without(table as Table, ...aside) : table);

  const isCurrent = !error && stored === reading.version && isSame(old, withOldMarkers(table, reading, old));
  if (isCurrent && !misreading(reading, copyAll(withoutAside(old)), false, isStated)) return input;
  if (error) return write(reading, format, bounds, { around, path, isStated });
  const afresh = keepingMarkers(format, reading, old, path);
  if (!editor) return write(reading, afresh, bounds, { around, path, isStated });

  const after = patched(around, [{ path, value: table }]);
  const text = decodeText(input);
  const isEditable = hasRoomToEdit(bytesToEdit(format, text, Math.max(values, countValues(after))), before, after);
  // A text that is just as the format writes it has no comment, spelling or layout to lose.
  if (!isEditable && text !== format.stringify(before)) throw noRoom();
  try {
    const changed = isEditable
      ? editor(text, before, after, chainsOf(reading, table, stored, path))
      : afresh.stringify(after);
    const output = encodeLike(input, changed as string);
    const parsed = parseDocument(format, output, bounds);
    const changes = isSameData(after, parsed) ? [] : differences(after, parsed);
    // Where the text differs from what was meant, it passes only inside the table, and if that reads the same.
    const issues = misreading(reading, withoutAside(valueAt(parsed, path)), changes.length > 0, isStated);
    if (issues || changes.some((change) => !isWithin(change.path, path))) {
      throw new Error(issues?.[0]?.message ?? "it would read back as something else");
    }
    return output;
  } catch (cause) {
    // If the value is at fault, writing it afresh throws an error that says where.
    write(reading, format, bounds, { around: {}, path, isStated });
    const message = describeThrown(cause);
    throw invalidValue(`The ${format.name} text cannot be edited:`, [{ path, message }], cause);
  }
}

/** The document that is to hold the table, in whichever format of the chain it is. */
function surroundings(source: Source, { stored, path }: Existing, target: Format): unknown {
  const formats = [target, ...versionsOf(stored).map((version) => version.format)];
  const format = formats.find((format) => !source(format).error) ?? stored.format;
  const { document, error } = source(format);
  if (error) throw error;
  for (let depth = 0; depth < path.length; depth++) {
    const parent = valueAt(document, path.slice(0, depth));
    const refuse = (message: string): Error =>
      invalidValue(`The table [${dotted(path)}] cannot be stored:`, [{ path: path.slice(0, depth), message }]);
    if (parent === undefined) break;
    if (!isPlain(parent)) throw refuse(`${quote(parent)} stands where a table must`);
    if (format.name !== target.name && Object.keys(parent).some((key) => key !== path[depth])) {
      throw refuse(`the rest of the file would change from ${format.name} to ${target.name}`);
    }
  }
  return document;
}
