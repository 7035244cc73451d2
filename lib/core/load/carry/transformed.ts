// Lists the parts of the old value that a transform made, wherever they stand.
import type { Path } from "../../../base/error.js";
import { isSame } from "../../../base/values/differences.js";
import { getOwn, isObject, isPlain } from "../../../base/values/table.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import type { Schema } from "../../schema/shape.js";
import { partsOf } from "./parts.js";
import { keySchemasOf, keysOf, listsOf, reshapes, UNKNOWN, withDefault } from "./past.js";
import type { History, Past } from "./types.js";

export interface Transformed extends Past {
  /** Its path in the old value or, if a transform has rearranged what holds it, the path of that. */
  within: Path;
}

export function transformedParts(history: History): Transformed[] {
  const found: Transformed[] = [];
  const note = (past: Past, within: Path): void => {
    const stored = withDefault(past);
    if (stored !== undefined && !isSame(stored, past.value)) found.push({ ...past, stored, within });
  };

  // The value shows what the transform of a table did to a field, as long as the field keeps its key.
  const seen = new Set<unknown>();
  const visitValue = (past: Past, path: Path): void => {
    const { value, fields } = past;
    if (!isObject(value)) note(past, path);
    if (!isObject(value) || seen.has(value)) return;
    seen.add(value);
    const stored = withDefault(past);
    const layers = layersOf(fields, stored);
    const isRemade =
      layers.some(reshapes) || keySchemasOf(layers).length > 0 || !(isPlain(value) || Array.isArray(value));
    if (isRemade) note(past, path);
    if (isRemade) visitStored({ stored, fields }, path);
    // A field that the transform of its table has renamed may come from any stored one.
    const sources =
      layers.some(reshapes) && isPlain(stored) && !keySchemasOf(layers).length ? Object.values(stored) : [];
    for (const key of sources.length && isPlain(value) ? keysOf(value) : []) {
      const part = getOwn(value, key);
      if (isObject(part) || getOwn(stored, key) !== undefined) continue;
      for (const source of sources) note({ value: part, stored: source, fields: [] }, [...path, key]);
    }
    const partAt = partsOf(past, history);
    for (const key of keysOf(value)) visitValue(partAt(key), [...path, key]);
  };

  // Where a transform may have put the parts anywhere, as into a `Map`, each stored one is read by itself.
  const visitStored = ({ stored, fields }: Omit<Past, "value">, within: Path): void => {
    if (stored === UNKNOWN) return;
    const layers = layersOf(fields, stored);
    const noteEach = (part: unknown, schemas: Schema[]): void => {
      for (const value of history.valuesOf(schemas, part)) note({ value, stored: part, fields: schemas }, within);
    };
    if (!isObject(stored) || stored instanceof Date) {
      // What a pipe's first schema made may have been wrapped or split since.
      noteEach(stored, [...fields, ...layers.filter((shape) => shape.kind === "pipe").map(({ parts }) => parts[0])]);
    } else if (stored instanceof Map || stored instanceof Set) {
      visitStored({ stored: [...stored], fields: listsOf(layers) }, within);
    }
    for (const key of keysOf(stored)) {
      noteEach(key, keySchemasOf(layers));
      visitStored({ stored: getOwn(stored, key), fields: fieldsIn(layers, key) }, within);
    }
  };

  visitValue(history.whole, []);
  return found;
}
