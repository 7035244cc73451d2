// Turns the outcome of a load into a list for people: each entry has a sentence and a place in the text.
import type { MigrateError, Path, Place } from "../../base/error.js";
import { describeIssue, oneLine } from "../../base/text.js";
import { type Loaded, type Reading, type Source, versionsOf } from "../../core/internal.js";
import type { Version } from "../../index.js";
import { markerPaths, warningsIn } from "./warnings.js";

export interface Diagnostic {
  /** An error keeps the document from loading. A warning says what is out of date in one that loads. */
  severity: "error" | "warning";
  /** One line, which names the key. */
  message: string;
  /** The keys and indexes that lead there in the document as it is written, from the `table` if one is given. */
  path: Path;
  /** From 1. Absent in a format of your own, and in a text too large for a syntax tree. */
  line: number | undefined;
  /** From 1, in UTF-16 code units. */
  column: number | undefined;
}

/** Why `source` did not load. The source must know its places. */
export function errorsOf(error: MigrateError, head: Version, source: Source): Diagnostic[] {
  switch (error.code) {
    case "no-match": {
      const issues = error.attempts.find(({ version }) => version === error.closest)?.issues ?? [];
      return inOrder(issues.map((issue) => diagnostic("error", describeIssue(issue), issue.path, issue)));
    }
    case "parse":
      // The lines after the first are an excerpt.
      return [diagnostic("error", error.message.split("\n")[0] ?? "", [], error)];
    case "limit":
      return [diagnostic("error", error.message, [], { line: 1, column: 1 })];
    default: {
      // The issues of a failed step, or of two readings that differ, have paths of another version than the text's.
      const { format } = versionsOf(head).find((version) => !source(version.format).error) ?? head;
      const isOfMarker = error.code === "too-new" || error.code === "unknown-version";
      const [path = []] = isOfMarker ? markerPaths(head, source(format).document) : [];
      return [diagnostic("error", oneLine(error.message), path, source.placeOf?.(format, path, false))];
    }
  }
}

/** What is out of date. `identified` is what `identify` gives for `source`, and `newest` what a whole load made of it. */
export function warningsOf(
  head: Version,
  source: Source,
  identified: Loaded,
  newest: Reading | undefined,
): Diagnostic[] {
  const { format } = identified.stored;
  const whole = { head, document: source(format).document, found: identified.newest, newest, path: [], to: [] };
  return inOrder(
    warningsIn(whole).map(({ message, path, ofKey }) =>
      diagnostic("warning", message, path, source.placeOf?.(format, path, ofKey)),
    ),
  );
}

function diagnostic(
  severity: Diagnostic["severity"],
  message: string,
  path: Path,
  place: Partial<Place> | undefined,
): Diagnostic {
  return { severity, message, path, line: place?.line, column: place?.column };
}

function inOrder(diagnostics: Diagnostic[]): Diagnostic[] {
  return diagnostics.sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0));
}
