// Notices that a field's schema was edited without a new version: with `v.toLowerCase()` added to it, say, the entries
// that the file holds are no longer those of the records. The text of a function is left out, as bundlers change it.
import { createHash } from "node:crypto";
import { isSame } from "../base/values/differences.js";
import { isObject } from "../base/values/table.js";
import { headOf, type Schema, type Shape, shapeOf, transforms } from "../core/internal.js";
import type { Version } from "../index.js";
import { dependsOnStrictness, type Field, type Layout } from "./layout.js";
import { outlineOf, type Part } from "./outline.js";

/** A hash for each declared field. That of `null` stands for all others. */
export type Fingerprints = [field: Field, hash: string][];

/** For the fields that `keys` name. A key function may come to read any field. */
export function fingerprintsOf({ schema, strict }: Version, keys: Layout["keys"]): Fingerprints {
  const shape = shapeWithinChecks(schema);
  if (shape.kind !== "table" || shape.key) return [[null, hashOf(schema, strict)]];
  const mayBeRead = (field: string): boolean =>
    keys.some(({ fields }) => fields === null || [fields].flat().includes(field));
  const prints: Fingerprints = [[null, shape.rest ? hashOf(shape.rest, strict) : ""]];
  for (const field of Object.keys(shape.entries).filter(mayBeRead).sort())
    prints.push([field, hashOf(shape.entries[field] as Schema, strict)]);
  return prints;
}

export function isEdited(field: Field, before: Fingerprints, now: Fingerprints): boolean {
  if (field === null) return !isSame(before, now);
  const hashIn = (prints: Fingerprints): string | undefined => {
    const hashes = new Map(prints);
    return hashes.get(field) ?? hashes.get(null);
  };
  return hashIn(before) !== hashIn(now);
}

/** Looks through pipes that only check. */
function shapeWithinChecks(schema: Schema): Shape {
  const shape = shapeOf(schema);
  const onlyChecks = shape.kind === "pipe" && shape.parts.slice(1).every(({ kind }) => kind === "validation");
  return onlyChecks ? shapeWithinChecks(shape.parts[0]) : shape;
}

function hashOf(schema: Schema, strict: boolean): string {
  const text = JSON.stringify(describe(schema, strict, new Set()));
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

/** All that has a say in the value. `entered` holds the nested chains that have been described. */
function describe(schema: Schema, strict: boolean, entered: Set<Version>): unknown[] {
  const lines: unknown[] = dependsOnStrictness(schema) ? [strict] : [];
  // A check only accepts or refuses, and may hold today's date. But in a choice it decides what makes the value.
  const isChoice = (part: Part): boolean => {
    const { kind } = shapeOf(part);
    return (kind === "union" || kind === "fallback") && transforms(part as Schema, strict);
  };
  for (const { part, path, around } of outlineOf(schema)) {
    const shape = shapeOf(part);
    const isInChoice = around.some(isChoice);
    if (shape.kind === "pipe" || (part.kind === "validation" && !isInChoice)) continue;
    // A place in a pipe is left out, because a new check would shift it.
    const place = path.filter((_, depth) => shapeOf(around[depth] as Part).kind !== "pipe");
    lines.push([place, part.type, settingsOf(part, isInChoice)]);
    if (shape.kind === "chain" && !entered.has(headOf(shape))) {
      const head = headOf(shape);
      lines.push(describe(head.schema, head.strict, entered.add(head)));
    }
  }
  return lines;
}

/** What was given to a schema or an action beside its parts, such as a default or the form of `v.normalize`. */
function settingsOf(part: Part, isInChoice: boolean): unknown {
  const shape = shapeOf(part);
  const {
    kind,
    type,
    async,
    reference,
    message,
    expects,
    "~run": run,
    ...settings
  } = part as Record<string, unknown> & Part;
  if (kind !== "schema") return asText(settings);
  return asText([settings.default, settings.fallback, settings.literal, isInChoice ? shape.values : undefined]);
}

const DEEPEST_SETTING = 8;

/** A value as JSON can hold it. */
function asText(value: unknown, depth = 0): unknown {
  if (typeof value === "function") return "function";
  if (value instanceof Date) return `date ${value.getTime()}`;
  if (!isObject(value) || value instanceof RegExp) return `${typeof value} ${String(value)}`;
  if (depth === DEEPEST_SETTING) return "object";
  const isCollection = value instanceof Set || value instanceof Map;
  const entries = Object.entries(isCollection ? [...value] : value);
  return entries.filter(([, part]) => part !== undefined).map(([key, part]) => [key, asText(part, depth + 1)]);
}
