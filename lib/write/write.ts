// Writes a document and reads it back. Whatever would come back as something else is refused.
import { type Issue, MigrateError, type Path } from "../error.js";
import type { Format } from "../formats/format.js";
import type { Bounds } from "../limits.js";
import { load, startPass } from "../load/load.js";
import { newPass, type Reading, read } from "../load/reading.js";
import { parseDocument, parsedSource } from "../load/source.js";
import { storedOf } from "../load/stored.js";
import { markerIn } from "../marker.js";
import { describeThrown, listIssues, quote } from "../text.js";
import { type Difference, differences } from "../values/differences.js";
import { patched, valueAt } from "../values/paths.js";
import { isObject, isPlain, type Table } from "../values/table.js";
import { documentOf, markedForm } from "./stored.js";

/** A table inside a larger document, whose other parts are kept. */
export interface Place {
  around: unknown;
  path: Path;
}

export function write(reading: Reading, format: Format, bounds: Bounds, place?: Place): string | Uint8Array {
  const { around, path = [] } = place ?? {};
  const whole = patched(around, [{ path, value: documentOf(reading) }]);
  const heading = `The value cannot be stored as ${format.name}:`;
  let trip: RoundTrip;
  try {
    trip = roundTrip(whole, format, bounds);
  } catch (cause) {
    const culprit = findCulprit(whole, format, bounds);
    const reason = describeThrown(cause).replace(/^Not valid .*?: |\\n.*/g, "");
    const message = `${quote(valueAt(whole, culprit))} cannot be stored: ${reason}`;
    throw invalidValue(heading, [{ path: culprit, message }], cause);
  }

  if (!path.length && readsAlike(reading, trip.parsed)) return trip.written;
  const changes = differences(whole, trip.parsed);
  const outside = changes.filter((change) => path.some((key, index) => change.path[index] !== key));
  const misread = misreading(reading, valueAt(trip.parsed, path), changes.length > 0);
  if (!misread && !outside.length) return trip.written;
  const issues = (misread ? changes : outside).map(describeChange);
  throw invalidValue(heading, issues.length ? issues : (misread ?? []));
}

export function toBytes(written: string | Uint8Array): Uint8Array {
  return typeof written === "string" ? new TextEncoder().encode(written) : written;
}

interface RoundTrip {
  written: string | Uint8Array;
  parsed: unknown;
}

export function roundTrip(document: unknown, format: Format, bounds: Bounds): RoundTrip {
  const written = format.stringify(document);
  // Text ends up as UTF-8, which cannot hold half a surrogate pair.
  const stored = typeof written === "string" ? written.replace(/[\ud800-\udfff]/gu, "\ufffd") : written;
  return { written, parsed: parseDocument(format, stored, bounds) };
}

/** What is wrong with loading `parsed`, if anything. A change is harmless if the schema's value is the same. */
export function misreading(reading: Reading, parsed: unknown, changed: boolean): Issue[] | undefined {
  try {
    const { newest, migrated } = load(reading.version, parsedSource(parsed));
    if (migrated) return [{ path: [], message: "it would read back as an older version, or hold one" }];
    return changesIn(reading, newest.value, changed);
  } catch (error) {
    if (!(error instanceof MigrateError)) throw error;
    const issues = error.code === "no-match" ? error.attempts[0]?.issues : undefined;
    return issues ?? [{ path: [], message: describeThrown(error) }];
  }
}

/**
 * A clock, or an instance that cannot be compared, differs between any two readings. That is not held against a
 * document whose data came back unchanged.
 */
function changesIn(reading: Reading, readBack: unknown, changed: boolean): Issue[] | undefined {
  let changes = differences(reading.value, readBack, Infinity);
  if (changes.length && !changed) {
    const again = read(reading.version, storedOf(reading), newPass(startPass().context, "program"));
    const noise = new Set(
      again && differences(reading.value, again.value, Infinity).map(({ path }) => JSON.stringify(path)),
    );
    changes = changes.filter(({ path }) => !noise.has(JSON.stringify(path)));
  }
  return changes.length ? changes.slice(0, 100).map(describeChange) : undefined;
}

/** Whether the schema would be given the very same input again. Only a nested chain could still read it otherwise. */
function readsAlike(reading: Reading, parsed: unknown): boolean {
  const { marker, "~compiled": compiled } = reading.version;
  return (
    !compiled.branches &&
    !(marker && markerIn(parsed, marker) === undefined) &&
    isIdentical(markedForm(reading), parsed)
  );
}

/** Plain data with the same keys in the same order, which no schema can tell apart. */
function isIdentical(a: unknown, b: unknown): boolean {
  if (!isObject(a) || !isObject(b)) return Object.is(a, b);
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length || a.constructor !== Array) return false;
    for (let index = 0; index < a.length; index++) if (!isIdentical(a[index], b[index])) return false;
    return true;
  }
  if (!isPlain(a) || !isPlain(b)) return false;
  const [keys, others] = [Object.keys(a), Object.keys(b)];
  return (
    keys.length === others.length &&
    keys.every((key, index) => key === others[index] && isIdentical(a[key], (b as Table)[key]))
  );
}

function describeChange({ path, before, after }: Difference): Issue {
  const fate = after === undefined ? "be dropped" : `read back as ${quote(after)}`;
  return { path, message: `${quote(before)} would ${fate}` };
}

/** A format's error names no key, so this narrows the document down to the part that fails alone. */
function findCulprit(whole: unknown, format: Format, bounds: Bounds): Path {
  const fails = (document: unknown): boolean => {
    try {
      return !roundTrip(document, format, bounds);
    } catch {
      return true;
    }
  };
  const search = (value: unknown, alone: (part: unknown) => unknown): Path => {
    const isList = Array.isArray(value);
    if (!(isList || isPlain(value)) || fails(alone(isList ? [] : {}))) return [];
    for (const [key, part] of isList ? value.entries() : Object.entries(value)) {
      const partAlone = (inner: unknown): unknown => alone(isList ? [inner] : { [key]: inner });
      if (fails(partAlone(part))) return [key, ...search(part, partAlone)];
    }
    return [];
  };
  return search(whole, (document) => document);
}

export function invalidValue(heading: string, issues: Issue[], cause?: unknown): MigrateError {
  return new MigrateError(heading + listIssues(issues), { code: "invalid-value", issues, cause });
}
