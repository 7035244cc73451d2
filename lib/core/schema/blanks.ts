// `{ ...old, legacy: undefined }` is how a program drops a key. Such a blank is absent if the schema does not name it.
// A record is another matter: its schema speaks of every key, and an `undefined` there is more likely a failed lookup.
import { type Patch, patched } from "../../base/values/paths.js";
import { isObject, isPlain, type Table } from "../../base/values/table.js";
import { fieldsIn, layersOf, MOST_FOLLOWED } from "./layers.js";
import type { Pass } from "./outcome.js";
import type { Schema, Shape } from "./shape.js";

/**
 * Whether a reader passes over a key that its table does not name. In stored data even a blank counts, because it
 * may be all that tells two versions apart.
 */
export function skipsBlank(table: Table, key: string, pass: Pass): boolean {
  if (pass.from === "parser" || table[key] !== undefined) return false;
  pass.memo.hasBlanks = true;
  return true;
}

/** A stored form without the blanks that its schema does not name. Only the parts that hold one are copied. */
export function withoutBlanks(stored: unknown, schema: Schema): unknown {
  const patches: Patch[] = [];
  const visit = (value: unknown, schemas: Schema[], path: string[]): void => {
    if (!schemas.length || schemas.length > MOST_FOLLOWED || !(isPlain(value) || Array.isArray(value))) return;
    let layers: Shape[] | undefined;
    for (const [key, part] of Object.entries(value)) {
      if (part !== undefined && !isObject(part)) continue;
      layers ??= layersOf(schemas, value);
      if (part !== undefined) visit(part, fieldsIn(layers, key), [...path, key]);
      else if (isPlain(value) && isUnknownTo(layers, key)) patches.push({ path: [...path, key], value: undefined });
    }
  };
  visit(stored, [schema], []);
  return patched(stored, patches);
}

function isUnknownTo(layers: Shape[], key: string): boolean {
  const knows = (layer: Shape): boolean => layer.kind === "table" && (!!layer.key || Object.hasOwn(layer.entries, key));
  return layers.some(({ kind }) => kind === "table") && !layers.some(knows);
}
