// Says why no version fits. Nothing here runs for a document that loads.
import { MigrateError } from "../../base/error.js";
import { nearMiss } from "../../base/near-miss.js";
import { firstOf, listIssues, quote } from "../../base/text.js";
import { isSame } from "../../base/values/differences.js";
import { valueAt } from "../../base/values/paths.js";
import { isTable } from "../../base/values/table.js";
import { barringMarker, chainOf, type Link, selects, versionsOf, withoutSelector } from "../chain/links.js";
import { declares, isNamedBy, keyOf, type Marker, markerIn } from "../chain/marker.js";
import type { Version } from "../chain/types.js";
import { distanceOf, type Problem } from "../schema/outcome.js";
import { attempt, causeOf, explain, issuesOf, type LoadPass } from "./reading.js";
import type { Source } from "./source.js";

// Ranks versions that never saw the document behind those that did.
const BARRED = 1e6;
// A misspelt marker is as near as any misspelt key. A missing one is a little further than one other fault.
const MISSPELT_MARKER = 0.4;
const MISSING_MARKER = 1.1;

export function refusal(head: Version, source: Source, pass: LoadPass): MigrateError {
  const links = chainOf(head);
  const parsed = [...new Set(links.map(({ version }) => source(version.format)))];
  const errors = parsed.map(({ error }) => error).filter((error) => error !== undefined);
  return (
    errors.find((error) => error.code === "limit") ??
    (errors.length === parsed.length ? unparsed(errors) : undefined) ??
    unknownMarker(head, source) ??
    noMatch(attemptsAt(links, source, pass))
  );
}

/** Throws if a version fits but for a nested chain that failed to convert: a failed migration is the result. */
export function refuseIfFinal(head: Version, link: Link, source: Source, pass: LoadPass): void {
  if (!problemsWith(link, source, pass).every(({ final }) => final)) return;
  const links = chainOf(head);
  throw noMatch(attemptsAt(links.slice(0, links.indexOf(link) + 1), source, pass));
}

function attemptsAt(links: Link[], source: Source, pass: LoadPass): { version: number; problems: Problem[] }[] {
  return links.map((link) => ({ version: link.version.version, problems: problemsWith(link, source, pass) }));
}

/** With several formats, the document is most likely in the one that read furthest. */
function unparsed(errors: MigrateError[]): MigrateError {
  const reach = (error: MigrateError): number =>
    error.code === "parse" ? (error.line ?? 0) * 1e6 + (error.column ?? 0) : Infinity;
  return errors.reduce((best, error) => (reach(error) > reach(best) ? error : best));
}

/** Why one version refuses the document. */
export function problemsWith(link: Link, source: Source, pass: LoadPass): Problem[] {
  const { version } = link;
  const { document, error } = source(version.format);
  if (error) return [{ path: [], message: error.message.split("\n")[0] as string, distance: 2 * BARRED }];
  const barring = barringMarker(link, document);
  if (!barring) return explain(version, withoutSelector(link, document), pass);

  const path = [...barring.path];
  const found = markerIn(document, barring);
  const expected = quote(barring.value);
  if (found !== undefined) {
    const message =
      barring === version.marker
        ? `the marker is ${quote(found)}, not ${expected}`
        : "not tried, because the document has the marker of a later version";
    return [{ path, message, distance: BARRED }];
  }
  const holder = valueAt(document, path.slice(0, -1));
  const typed = isTable(holder) ? nearMiss(path.at(-1) as string, Object.keys(holder)) : undefined;
  const hint = typed === undefined ? "" : `; is ${quote(typed)} a misspelling of it?`;
  const rest = isTable(document) && attempt(version, document, pass).problems ? explain(version, document, pass) : [];
  return [
    {
      path,
      message: `missing version marker (${expected})${hint}`,
      distance: typed ? MISSPELT_MARKER : MISSING_MARKER,
    },
    ...rest.filter((problem) => !typed || problem.path[path.length - 1] !== typed),
  ];
}

export function closestFirst<Tried extends { problems: Problem[] }>(tried: Tried[]): Tried[] {
  return tried.toSorted((a, b) => distanceOf(a.problems) - distanceOf(b.problems));
}

export function noMatch(tried: { version: number; problems: Problem[] }[]): MigrateError {
  const ranked = closestFirst(tried);
  const [closest, ...others] = ranked as [(typeof tried)[number], ...typeof tried];
  const contenders = others.filter(({ problems }) => distanceOf(problems) < BARRED);
  const lines = firstOf(
    contenders,
    3,
    ({ version, problems }) => `Version ${version}:${listIssues(problems, "  ", 3)}`,
  );
  const heading = `The document fits no version. Closest is version ${closest.version}:`;
  return new MigrateError([heading + listIssues(closest.problems), ...lines].join("\n"), {
    code: "no-match",
    attempts: tried.map(({ version, problems }) => ({ version, issues: issuesOf(problems) })),
    closest: closest.version,
    cause: causeOf(ranked.flatMap(({ problems }) => problems)),
  });
}

/** The error for a document whose marker names no version of the chain. */
export function unknownMarker(head: Version, source: Source): MigrateError | undefined {
  const links = chainOf(head);
  for (const { marker, format } of versionsOf(head)) {
    const { document } = source(format);
    const found = marker && markerIn(document, marker);
    if (!marker || found === undefined) continue;
    if (links.some((link) => isNamedBy(link.version.marker, marker, found) || selects(link, marker, document)))
      return undefined;
    const number = typeof found !== "object" && /^(0|[1-9]\d*)$/.test(String(found)) ? Number(found) : undefined;
    // A field like `version = "3.1.3"`, which an unmarked version declares, is no marker.
    const isField = links.some(({ version }) => !version.marker && declares(version.schema, marker, document));
    if (number === undefined && marker.numbered && isField) continue;
    return unknownVersion(head, typeof marker.value === "number" ? (number ?? found) : found, marker.value, marker);
  }
  return undefined;
}

/** The error for a version that a marker, or else a header, names and the chain lacks. */
export function unknownVersion(head: Version, found: unknown, newest: unknown, at?: Marker): MigrateError {
  if (Number.isInteger(found) && (found as number) > (newest as number)) {
    const message = `The document was written by version ${found}, this program reads up to ${newest}.`;
    return new MigrateError(message, { code: "too-new", found: found as number });
  }
  const spellingOf = ({ version, marker }: Version): unknown => {
    if (!at || (!marker && at.numbered)) return version;
    return marker && isSame(marker.path, at.path) ? marker.value : undefined;
  };
  const known = versionsOf(head)
    .map(spellingOf)
    .filter((spelling) => spelling !== undefined);
  const place = at ? `its marker ${keyOf(at)}` : "its header";
  const knows = firstOf(known, 10, quote).join(", ");
  const hint = isLater(found, newest) ? " A newer release probably wrote it." : "";
  const message = `The document is of unknown version ${quote(found)}, by ${place}. This program reads ${knows}.${hint}`;
  return new MigrateError(message, { code: "unknown-version", found });
}

/** "18" after "17", or "v2.10" after "v2.7". */
function isLater(one: unknown, other: unknown): boolean {
  const prefixAndNumber = (text: unknown): RegExpExecArray | null =>
    typeof text === "object" ? null : /^(\D*)(\d[\d.]*?)(\.0)*$/.exec(String(text));
  const [found, newest] = [prefixAndNumber(one), prefixAndNumber(other)];
  if (!found || !newest || found[1] !== newest[1]) return false;
  return `${found[2]}`.localeCompare(`${newest[2]}`, "en", { numeric: true }) > 0;
}
