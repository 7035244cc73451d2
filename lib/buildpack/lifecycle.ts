// Between builds the lifecycle carries metadata as JSON. What that trip would change is refused at once.
import type { Issue } from "../base/error.js";
import { invalidValue } from "../base/invalid-value.js";
import { quote } from "../base/text.js";
import { mapParts } from "../base/values/copy.js";
import { differences, isSame } from "../base/values/differences.js";
import { getOwn, isTable, type Table } from "../base/values/table.js";
import { canStore, documentOf, misreading, type Reading } from "../core/internal.js";
import { toml } from "../index.js";
import { EXEC_ENV, NOTES } from "./own-keys.js";

/** A layer's file has keys in `[metadata]` that are not the schema's. `store.toml` has none. */
export type MetadataFile = "layer" | "store";

/** The `[metadata]` table for a value, if it would come back as that value in the next build. */
export function lastingMetadata(reading: Reading, file: MetadataFile): Table {
  const document = documentOf(reading);
  const issues = harmOfTrip(reading, document);
  if (!isTable(document)) issues.push({ path: [], message: "metadata must be a table" });
  if (file === "layer" && getOwn(document, EXEC_ENV) !== undefined) {
    issues.push({ path: [EXEC_ENV], message: "this key belongs to the platform; use the execEnv option" });
  }
  if (file === "layer" && getOwn(document, NOTES) !== undefined) {
    issues.push({ path: [NOTES], message: "this key belongs to cachedLayer" });
  }
  if (issues.length) throw invalidValue("The metadata would not survive the lifecycle's trip through JSON:", issues);
  return document as Table;
}

/** Whether a part of the metadata would come back just as it is. */
export function isLasting(value: unknown): boolean {
  return isSame(value, afterTrip(value)) && canStore(value, toml);
}

/** A change does no harm if the schema reads the same value all the same, as one that takes a date or its text does. */
function harmOfTrip(reading: Reading, document: unknown): Issue[] {
  const restored = afterTrip(document);
  const changes = differences(document, restored);
  if (!changes.length) return [];
  const isHarmless = !changes.some(({ after }) => after === UNENCODABLE) && !misreading(reading, restored, true);
  return isHarmless ? [] : changes.map(({ path, before }) => ({ path, message: adviceFor(before) }));
}

/** Stands for a number that JSON lacks. The lifecycle fails the export on one. */
const UNENCODABLE = Symbol("unencodable");

function afterTrip(value: unknown): unknown {
  // Go writes a time without the trailing zeros of its fraction.
  if (value instanceof Date) return new Date(+value).toJSON()?.replace(/\.?0*Z$/, "Z");
  if (typeof value === "bigint") return Number(value);
  if (typeof value === "number" && !Number.isFinite(value)) return UNENCODABLE;
  return mapParts(value, afterTrip);
}

function adviceFor(value: unknown): string {
  if (value instanceof Date) return "a date comes back as a string; store it as a string, with toISOString()";
  if (typeof value === "bigint") return "a bigint comes back as a float; store it as a string";
  return `${quote(value)} has no JSON form; store it as a string, or leave the key out`;
}
