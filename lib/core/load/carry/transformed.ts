// Lists the parts of the old value that a transform made, wherever they stand.
import type { Path } from "../../../base/error.js";
import { isSame } from "../../../base/values/differences.js";
import { getOwn, isObject, isPlain } from "../../../base/values/table.js";
import { fieldsIn, layersOf } from "../../schema/layers.js";
import { partsOf } from "./parts.js";
import { keySchemasOf, keysOf, reshapes, UNKNOWN, withDefault } from "./past.js";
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
    if (layers.some(reshapes)) visitStored({ ...past, stored }, path);
    const partAt = partsOf(past, history);
    for (const key of keysOf(value)) visitValue(partAt(key), [...path, key]);
  };

  // Where a transform may have put the parts anywhere, as into a `Map`, each stored one is read by itself.
  const visitStored = ({ stored, fields }: Omit<Past, "value">, within: Path): void => {
    const layers = layersOf(fields, stored === UNKNOWN ? undefined : stored);
    for (const key of keysOf(stored)) {
      const part = { stored: getOwn(stored, key), fields: fieldsIn(layers, key) };
      if (keysOf(part.stored).length) visitStored(part, within);
      else for (const value of history.valuesOf(part.fields, part.stored)) note({ ...part, value }, within);
    }
  };

  visitValue(history.whole, []);
  return found;
}
