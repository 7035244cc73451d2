// The verdict on two versions: a proof from their schemas, or a document that really loads as both.
import { MigrateError } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { describeIssue, describeThrown, dotted, firstOf, oneLine } from "../base/text.js";
import { isSame } from "../base/values/differences.js";
import { valueAt } from "../base/values/paths.js";
import { disagreements, keyOf, type Reading, readAs, textSource, upgrade, versionNumbered } from "../core/internal.js";
import { type Format, json, jsonc, toml, type Version } from "../index.js";
import { atomsOf } from "./atoms.js";
import type { Common, Solver } from "./common.js";
import { documentsOf, documentsTakenBy, type Link } from "./documents.js";
import { isHarmless } from "./harmless.js";

export type Verdict = "distinct" | "harmless" | "ambiguous" | "overlap" | "unknown";

/** Whether a verdict is a proof that no document is misread. */
export function isSafe(verdict: Verdict): boolean {
  return verdict === "distinct" || verdict === "harmless";
}

export interface Finding {
  verdict: Verdict;
  reason: string;
  /** A document in the older version's format that fits both. */
  witness?: string | Uint8Array;
  /** The witness in the newest version's type, when read as each of the two. */
  readings?: { older: unknown; newer: unknown };
}

export type Document = string | Uint8Array;

const MOST_NAMED = 3;
const HARMLESS = "the steps between them change no document that fits both";
const AGREED = "a document fits both, and the two readings agreed on every document tried";

/** Tries to prove that two versions share no document, or read all that they share alike. Failing that, looks for one. */
export function judge(head: Version, older: Link, newer: Link, solver: Solver, examples: readonly Document[]): Finding {
  const common = analyse(older, newer, solver, true);
  if (!common.possible) {
    const reason = common.notes.map(describeIssue).join("; ");
    return (
      markerAsData(older, newer, solver) ?? disproof(head, older, newer, solver) ?? { verdict: "distinct", reason }
    );
  }
  if (isProvedHarmless(older, newer, solver)) return { verdict: "harmless", reason: HARMLESS };
  return search(head, older, newer, documents(older.version, examples, common.samples)) ?? unknown(older, common);
}

function isProvedHarmless(older: Link, newer: Link, solver: Solver): boolean {
  try {
    return parseAlike(older.version.format, newer.version.format) && isHarmless(older, newer, solver);
  } catch {
    // A lazy schema threw, which `analyse` reports.
    return false;
  }
}

/** Whether a text that both formats take is the same data in each. */
function parseAlike(...formats: [Format, Format]): boolean {
  return formats[0] === formats[1] || formats.every((format) => format === json || format === jsonc);
}

/** The first candidate that shows an ambiguity, or else one that shows an overlap. */
function search(head: Version, older: Link, newer: Link, candidates: Iterable<Document>): Finding | undefined {
  let overlap: Finding | undefined;
  for (const witness of candidates) {
    const finding = compareReadings(head, older, newer, witness);
    if (finding?.verdict === "ambiguous") return finding;
    // A witness that fails one way is more telling than one on which both agree.
    if (finding && (!overlap || (overlap.reason === AGREED && finding.reason !== AGREED))) overlap = finding;
  }
  return overlap;
}

/** The loader keeps a document with a later marker's key from an open version, which may have stored just that. */
function markerAsData(older: Link, newer: Link, solver: Solver): Finding | undefined {
  const common = older.laterMarkers.length ? analyse(older, newer, solver, false) : undefined;
  if (!common?.possible) return undefined;
  const witness = [...documents(older.version, [], common.samples)].find((document) =>
    [{ ...older, head: older.version }, newer].every((link) => readingOf(link, document)),
  );
  const held = older.laterMarkers.filter((marker) =>
    common.samples.some((sample) => valueAt(sample, marker.path) !== undefined),
  );
  const keys = (held.length ? held : older.laterMarkers).map(keyOf).join(" or ");
  const reason = `version ${older.version.version} may hold ${keys} as data, which is later a marker; allow the pair if old data never had that key`;
  return witness === undefined ? { verdict: "unknown", reason } : { verdict: "overlap", reason, witness };
}

/** A lax schema is run by valibot, and a helper such as `v.required` around `v.message` hides what that runs. */
function disproof(head: Version, older: Link, newer: Link, solver: Solver): Finding | undefined {
  if (older.version.strict && newer.version.strict) return undefined;
  const samples = [older, newer].flatMap((link) => analyse(link, link, solver, true).samples);
  return search(head, older, newer, documents(older.version, [], samples));
}

function unknown(older: Link, common: Common): Finding {
  const parts = new Set(
    common.notes.map(({ path, message }) => (path.length ? `${message} at ${dotted(path)}` : message)),
  );
  const reason = parts.size
    ? `cannot analyse ${firstOf([...parts], MOST_NAMED, String).join(", ")}`
    : `the schemas have values in common, but none was found that loads as ${older.version.format.name}`;
  return { verdict: "unknown", reason };
}

/** What the documents of two versions have in common. For `barred`, see `documentsOf`. */
function analyse(older: Link, newer: Link, solver: Solver, barred: boolean): Common {
  const formats = [older.version.format, newer.version.format];
  const noted = (possible: boolean, message: string, samples: unknown[] = []): Common => ({
    possible,
    samples,
    notes: [{ path: [], message }],
  });
  try {
    const atoms = [documentsOf(older, atomsOf, barred), documentsTakenBy(newer, atomsOf)] as const;
    if (parseAlike(older.version.format, newer.version.format)) return solver.documents(...atoms);
    // The only JSON texts that are also TOML are arrays, such as the header ["a"].
    const jsonAtoms = atoms[formats.indexOf(json)];
    if (formats.includes(toml) && jsonAtoms?.every(({ kind }) => kind !== "list")) {
      return noted(false, "no TOML document is a JSON object");
    }
    const samples = [...solver.documents(...atoms).samples, ...solver.documents(atoms[0], atoms[0]).samples];
    return noted(true, `what ${formats[1]?.name} makes of a ${formats[0]?.name} document`, samples);
  } catch (error) {
    return noted(true, `a schema that threw (${describeThrown(error)})`);
  }
}

/** The examples, and then each sample that the format can write. */
function* documents({ format }: Version, examples: readonly Document[], samples: unknown[]): Generator<Document> {
  yield* examples;
  for (const sample of samples) {
    let written: Document;
    try {
      written = format.stringify(sample);
    } catch {
      continue;
    }
    yield written;
  }
}

/** Each reading parses for itself, so that no step disturbs another. */
function readingOf(link: Link, document: Document): Reading | undefined {
  return readAs(link.head, link.version, textSource(document, boundsOf(undefined)));
}

/** What a document shows, if it fits both versions. */
function compareReadings(head: Version, older: Link, newer: Link, witness: Document): Finding | undefined {
  const [from, to] = [older.version.version, newer.version.version];
  const asOlder = readingOf(older, witness);
  const asNewer = asOlder && readingOf(newer, witness);
  if (!asNewer) return undefined;

  try {
    const midway = upgrade(newer.version, asOlder);
    // From here on both take the same steps.
    if (isSame(midway.value, asNewer.value)) return { verdict: "overlap", reason: AGREED, witness };
    const atHead = (reading: Reading): unknown => upgrade(head, reading).value;
    const readings = { older: atHead(midway), newer: atHead(asNewer) };
    const changes = firstOf(disagreements(readings.older, readings.newer, from, to), MOST_NAMED, describeIssue);
    if (!changes.length) return { verdict: "overlap", reason: AGREED, witness };
    return { verdict: "ambiguous", reason: changes.join("; "), witness, readings };
  } catch (error) {
    if (!(error instanceof MigrateError)) throw error;
    const outcome =
      error.code === "migration-failed" && versionNumbered(head, error.to)?.migrateAsync
        ? `the readings were not compared: the step from version ${error.from} to ${error.to} awaits, so this check cannot run it`
        : `one reading fails: ${oneLine(error.message)}`;
    return { verdict: "overlap", reason: `a document fits both, and ${outcome}`, witness };
  }
}
