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

/** The `[metadata]` table for a value, if it would come back as that value in the next build. */
export function lastingMetadata(reading: Reading, isLayer: boolean): Table {
  const document = documentOf(reading);
  const restored = afterTrip(document);
  const changes = differences(document, restored);
  const isFatal =
    changes.some(({ after }) => after === UNENCODABLE) || (changes.length > 0 && misreading(reading, restored, true));
  const issues: Issue[] = isFatal ? changes.map(({ path, before }) => ({ path, message: adviceFor(before) })) : [];
  if (!isTable(document)) issues.push({ path: [], message: "metadata must be a table" });
  if (isLayer && getOwn(document, EXEC_ENV) !== undefined) {
    issues.push({ path: [EXEC_ENV], message: "this key belongs to the platform; use the execEnv option" });
  }
  if (isLayer && getOwn(document, NOTES) !== undefined) {
    issues.push({ path: [NOTES], message: "this key belongs to cachedLayer" });
  }
  if (issues.length) throw invalidValue("The metadata would not survive the lifecycle's trip through JSON:", issues);
  return document as Table;
}

/** Whether a part of the metadata would come back just as it is. */
export function isLasting(value: unknown): boolean {
  return isSame(value, afterTrip(value)) && canStore(value, toml);
}

const UNENCODABLE = Symbol();

function afterTrip(value: unknown): unknown {
  if (value instanceof Date) return new Date(+value).toJSON()?.replace(/\.?0*Z$/, "Z");
  if (typeof value === "bigint") return Number(value);
  return typeof value === "number" && !Number.isFinite(value) ? UNENCODABLE : mapParts(value, afterTrip);
}

function adviceFor(value: unknown): string {
  if (value instanceof Date) return "a date comes back as a string; store it as a string, with toISOString()";
  if (typeof value === "bigint") return "a bigint comes back as a float; store it as a string";
  return `${quote(value)} has no JSON form; store it as a string, or leave the key out`;
}
