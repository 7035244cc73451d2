// One version under test, and the way from a generated value to a document of it.
import { type Issue, MigrateError } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { getOwn, isTable } from "../base/values/table.js";
import {
  accept,
  documentOf,
  identify,
  parsedSource,
  type Reading,
  readAs,
  type Source,
  textSource,
} from "../core/internal.js";
import type { Format, Version } from "../index.js";
import type { Plan } from "./generate/plan.js";

export type Document = string | Uint8Array;

/** A chain, as far as it is tested. */
export interface Chain {
  head: Version;
  /** A nested chain's values are stored in the format of the document that holds them. */
  hostFormat?: Format | undefined;
}

export interface Stage extends Chain {
  version: Version;
  plan: Plan;
}

/** A document that fits its version. */
export interface Made {
  document: Document;
  /** For one use only: a step may change it. */
  reading: Reading;
  /** A later version takes it, so the loader never gives it to this one's step. */
  isShadowed: boolean;
  issues?: undefined;
}

/** Not every format holds a list or a string by itself, as a nested chain's value may be. It is put under this key. */
export const HOLDER = "nested-value";

export function formatOf({ hostFormat }: Chain, version: Version): Format {
  return hostFormat ?? version.format;
}

export function written(chain: Chain, version: Version, content: unknown): Document {
  const isHeld = !!chain.hostFormat && !isTable(content);
  return formatOf(chain, version).stringify(isHeld ? { [HOLDER]: content } : content);
}

/** Writes a stored form, and loads it again. The issues say why that gives no document of this version. */
export function make(stage: Stage, stored: unknown): Made | { issues: Issue[] } {
  try {
    const document = written(stage, stage.version, documentOf(accept(stage.version, stored)));
    return open(stage, document) ?? { issues: [{ path: [], message: "its format reads it back as something else" }] };
  } catch (error) {
    const isRefusal = error instanceof MigrateError && error.code === "invalid-value";
    return { issues: isRefusal ? error.issues : [{ path: [], message: "its format cannot write it" }] };
  }
}

/** Reads a document as the stage's version, if it fits. */
export function open(stage: Stage, document: Document): Made | undefined {
  const { head, version } = stage;
  const source = sourceOf(stage, document);
  try {
    const found = identify(head, source);
    if (found?.stored === version) return { document, reading: found.newest, isShadowed: false };
    const reading = readAs(head, version, source);
    return reading && { document, reading, isShadowed: true };
  } catch (error) {
    // A nested value failed to migrate.
    if (error instanceof MigrateError) return undefined;
    throw error;
  }
}

export function sourceOf({ hostFormat }: Chain, document: Document): Source {
  const source = textSource(document, boundsOf(undefined));
  if (!hostFormat) return source;
  const parsed = source(hostFormat);
  const held = getOwn(parsed.document, HOLDER);
  return held === undefined ? () => parsed : parsedSource(held);
}

/** A fresh reading of a stored form, if it fits. */
export function readingOf(version: Version, stored: unknown): Reading | undefined {
  try {
    return accept(version, stored);
  } catch (error) {
    if (error instanceof MigrateError) return undefined;
    throw error;
  }
}
