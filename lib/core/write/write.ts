// Writes a document and reads it back. Whatever would come back as something else is refused.
import { type Issue, MigrateError, type Path } from "../../base/error.js";
import { invalidValue } from "../../base/invalid-value.js";
import { type Bounds, MOST_PROBLEMS } from "../../base/limits.js";
import { describeThrown, quote } from "../../base/text.js";
import { type Difference, differences, isSameData } from "../../base/values/differences.js";
import { isWithin, patched, valueAt } from "../../base/values/paths.js";
import { isPlain } from "../../base/values/table.js";
import type { Reading } from "../chain/types.js";
import type { Format } from "../formats/format.js";
import { load } from "../load/load.js";
import { defaultContext, newPass, read } from "../load/reading.js";
import { type RoundTrip, roundTrip } from "../load/round-trip.js";
import { parsedSource } from "../load/source.js";
import { storedOf } from "../load/stored.js";
import { documentOf, holdsUndefined, markedForm } from "./document.js";
import { seesOrder } from "./order.js";

/** Where a document is to stand. */
export interface Place {
  /** It is the table at `path` of a larger document, whose other parts are kept. */
  around?: unknown;
  path?: Path;
  /** Its version is stored beside it, so no other is ever tried. */
  isStated?: boolean;
}

/** The text or bytes for a reading, which load as it again. */
export function write(reading: Reading, format: Format, bounds: Bounds, place?: Place): string | Uint8Array {
  const { around, path = [], isStated } = place ?? {};
  const { marker, schema, "~compiled": compiled } = reading.version;
  const form = markedForm(reading);
  const document = holdsUndefined(form) ? documentOf(reading) : form;
  const whole = path.length ? patched(around, [{ path, value: document }]) : document;
  const refuse = (issues: Issue[], cause?: unknown): MigrateError =>
    invalidValue(`The value cannot be stored as ${format.name}:`, issues, cause);
  let trip: RoundTrip;
  try {
    trip = roundTrip(whole, format, bounds, path.length ? Infinity : compiled.depth);
  } catch (cause) {
    const culprit = findCulprit(whole, format, bounds);
    const reason = describeThrown(cause).replace(/^Not valid .*?: |\\n.*/g, "");
    throw refuse([{ path: culprit, message: `${quote(valueAt(whole, culprit))} cannot be stored: ${reason}` }], cause);
  }

  // Adding a marker rebuilds its table, which would hide an instance.
  const isPlainData = !path.length && (!marker || (marker.path.length === 1 && isPlain(reading.input)));
  // In an open table, a key that was renamed or removed makes the document an older one.
  const mayLookOlder = !isStated && !!reading.version["~evolved"]?.sift;
  // The same data gives the same value again, unless a choice of nested chains has a say.
  if (isPlainData && !compiled.branches && !mayLookOlder && isSameData(form, trip.parsed, seesOrder(schema)))
    return trip.written;
  const changes = isSameData(whole, trip.parsed) ? [] : differences(whole, trip.parsed);
  const outside = changes.filter((change) => !isWithin(change.path, path));
  const misread = misreading(reading, valueAt(trip.parsed, path), changes.length > 0, isStated);
  if (!misread && !outside.length) return trip.written;
  const issues = (misread ? changes : outside).map(describeChange);
  throw refuse(issues.length ? issues : (misread ?? []));
}

/** What is wrong with loading `parsed`, if anything. `changed` tells whether the format changed the data. */
export function misreading(reading: Reading, parsed: unknown, changed: boolean, isStated = false): Issue[] | undefined {
  try {
    const { version } = reading;
    const { newest, migrated } = load(version, parsedSource(parsed), undefined, isStated ? version.version : undefined);
    const oldKey = migrated && version["~evolved"]?.sift?.(version, version, parsed).oldKey;
    if (oldKey)
      return [{ path: oldKey.path, message: `this old key ${oldKey.fate}, and would make the document an older one` }];
    if (migrated) return [{ path: [], message: "it would read back as an older version, or hold one" }];
    return changesIn(reading, newest.value, changed);
  } catch (error) {
    if (!(error instanceof MigrateError)) throw error;
    const issues = error.code === "no-match" ? error.attempts[0]?.issues : undefined;
    return issues ?? [{ path: [], message: describeThrown(error) }];
  }
}

const MOST_REREADINGS = 24;

/** How the value that was read back differs from the one that was written. */
function changesIn(reading: Reading, readBack: unknown, changed: boolean): Issue[] | undefined {
  let changes = isSameData(reading.value, readBack) ? [] : differences(reading.value, readBack, Infinity);
  // A clock, a random default, or an instance that cannot be compared differs between readings of one input too.
  for (let tries = changed ? 0 : MOST_REREADINGS; tries && changes.length; tries--) {
    const again = read(reading.version, storedOf(reading), newPass(defaultContext(), "program"));
    const noise = again && differences(reading.value, again.value, Infinity);
    const noisy = new Set(noise?.map(({ path }) => JSON.stringify(path)));
    changes = changes.filter(({ path }) => !noisy.has(JSON.stringify(path)));
  }
  return changes.length ? changes.slice(0, MOST_PROBLEMS).map(describeChange) : undefined;
}

function describeChange({ path, before, after }: Difference): Issue {
  const fate = after === undefined ? "be dropped" : `read back as ${quote(after)}`;
  return { path, message: `${quote(before)} would ${fate}` };
}

/** A format's error names no key, so this narrows the document down to the part that fails alone. */
function findCulprit(whole: unknown, format: Format, bounds: Bounds): Path {
  const fails = (document: unknown): boolean => {
    try {
      roundTrip(document, format, bounds);
      return false;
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
