// Words a refusal, or what is out of date in a file, with the lines of the file that it is about.
import type { MigrateError, Place } from "../base/error.js";
import { clip, firstOf } from "../base/text.js";
import { type Diagnostic, errorsOf } from "../edit/places/diagnostics.js";
import { contentIn } from "../file/content.js";
import type { Version } from "../index.js";
import { excerptsOf } from "./excerpt.js";
import type { Input } from "./source.js";

/** The refusals that are about a place in the text. */
const PLACED = ["no-match", "parse", "too-new", "unknown-version"];
const MOST_ERRORS = 10;
const MOST_ALIKE = 3;

/** The message of an error that names its file already. Where there are no places, it stays as it is. */
export function describeRefusal(error: MigrateError, head: Version, { name, bytes, table }: Input): string {
  const show = PLACED.includes(error.code) ? excerptsOf(name, bytes) : undefined;
  const errors = show ? errorsOf(error, head, contentIn(bytes, name, { table }).source).filter(hasPlace) : [];
  const [first] = errors;
  if (!show || !first) return error.message;

  // Under the heading, and indented, stand the closest version's issues or a parser's excerpt. Ours take their place.
  const [heading, ...details] = error.message.split("\n");
  if (error.code === "parse") return `${heading}\n${show(first)}`;
  if (error.code !== "no-match") return `${error.message}\n${show(first)}`;
  const nextHeading = details.findIndex((line) => !line.startsWith(" "));
  const otherVersions = nextHeading < 0 ? [] : details.slice(nextHeading);
  const shown = firstOf(errors, MOST_ERRORS, (one) => show(one, clip(one.message, 300)));
  return [heading, ...shown, ...otherVersions].join("\n");
}

/** Each warning with its line. Of one that the items of a list repeat, only the first few are shown. */
export function describeWarnings(warnings: Diagnostic[], { name, bytes }: Input): string {
  const show = excerptsOf(name, bytes);
  const counts = new Map<string, number>();
  const shown: string[] = [];
  for (const warning of warnings) {
    const inAnyItem = JSON.stringify(warning.path.map((key) => (typeof key === "number" ? 0 : key)));
    const count = (counts.get(inAnyItem) ?? 0) + 1;
    counts.set(inAnyItem, count);
    if (count <= MOST_ALIKE) shown.push(show && hasPlace(warning) ? show(warning, warning.message) : warning.message);
  }
  if (shown.length < warnings.length) shown.push(`and ${warnings.length - shown.length} more in other items`);
  return shown.join("\n");
}

function hasPlace(diagnostic: Diagnostic): diagnostic is Diagnostic & Place {
  return diagnostic.line !== undefined && diagnostic.column !== undefined;
}
