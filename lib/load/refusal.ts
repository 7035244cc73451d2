// Says why no version fits. Nothing here runs for a document that loads.
import { MigrateError } from "../error.js";
import { names } from "../marker.js";
import { nearMiss } from "../schema/near-miss.js";
import { distanceOf, type Pass, type Problem } from "../schema/outcome.js";
import { firstOf, listIssues, quote } from "../text.js";
import { getOwn, isTable } from "../values/table.js";
import type { Version } from "../version.js";
import { barringKey, chainOf, type Link, withoutMarker } from "./chain.js";
import { causeOf, explain, issuesOf, read } from "./reading.js";
import type { Source } from "./source.js";

// Ranks versions that never saw the document behind those that did.
const BARRED = 1e6;

export function refusal(head: Version, source: Source, pass: Pass): MigrateError {
  const links = chainOf(head);
  const parsed = [...new Set(links.map(({ version }) => source(version.format)))];
  const errors = parsed.flatMap(({ error }) => error ?? []);
  return (
    errors.find((error) => error.code === "limit") ??
    (errors.length === parsed.length ? unparsed(errors) : undefined) ??
    unknownMarker(head, source) ??
    noMatch(attemptsAt(links, source, pass))
  );
}

/** Throws if a version fits but for a nested chain that failed to convert: a failed migration is the result. */
export function refuseIfFinal(head: Version, link: Link, source: Source, pass: Pass): void {
  if (!problemsWith(link, source, pass).every(({ final }) => final)) return;
  const links = chainOf(head);
  throw noMatch(attemptsAt(links.slice(0, links.indexOf(link) + 1), source, pass));
}

function attemptsAt(links: Link[], source: Source, pass: Pass): { version: number; problems: Problem[] }[] {
  return links.map((link) => ({ version: link.version.version, problems: problemsWith(link, source, pass) }));
}

/** With several formats, the document is most likely in the one that read furthest. */
function unparsed(errors: MigrateError[]): MigrateError {
  const reach = (error: MigrateError): number =>
    error.code === "parse" ? (error.line ?? 0) * 1e6 + (error.column ?? 0) : Infinity;
  return errors.reduce((best, error) => (reach(error) > reach(best) ? error : best));
}

export function problemsWith(link: Link, source: Source, pass: Pass): Problem[] {
  const { version } = link;
  const { document, error } = source(version.format);
  if (error) return [{ path: [], message: error.message.split("\n")[0] as string, distance: 2 * BARRED }];
  const key = barringKey(link, document);
  if (key === undefined) return explain(version, withoutMarker(version, document), pass);

  const found = getOwn(document, key);
  if (key !== version.marker?.key) {
    return [
      { path: [key], message: "not tried, because the document has the marker of a later version", distance: BARRED },
    ];
  }
  const expected = quote(version.marker.value);
  if (found !== undefined) {
    return [{ path: [key], message: `the marker is ${quote(found)}, not ${expected}`, distance: BARRED }];
  }
  const typed = isTable(document) ? nearMiss(key, Object.keys(document)) : undefined;
  const hint = typed === undefined ? "" : `; is ${quote(typed)} a misspelling of it?`;
  const missing = { path: [key], message: `missing version marker (${expected})${hint}`, distance: typed ? 0.4 : 1.1 };
  const rest = isTable(document) ? explainRest(version, document, typed, pass) : [];
  return [missing, ...rest];
}

function explainRest(version: Version, document: unknown, typed: string | undefined, pass: Pass): Problem[] {
  return read(version, document, pass)
    ? []
    : explain(version, document, pass).filter(({ path }) => path[0] !== typed || !path.length);
}

export function noMatch(tried: { version: number; problems: Problem[] }[]): MigrateError {
  const ranked = [...tried].sort((a, b) => distanceOf(a.problems) - distanceOf(b.problems));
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

export function unknownMarker(head: Version, source: Source): MigrateError | undefined {
  const links = chainOf(head);
  const versions = links.map(({ version }) => version);
  for (const { marker, format } of versions) {
    const found = marker && getOwn(source(format).document, marker.key);
    if (!marker || found === undefined) continue;
    if (versions.some((other) => other.marker?.key === marker.key && names(other.marker, found))) return undefined;
    const number = typeof found !== "object" && /^(0|[1-9]\d*)$/.test(String(found)) ? Number(found) : undefined;
    // A field like `version = "3.1.3"`, which an unmarked version declares, is no marker.
    const isField = links.some(({ version, laterKeys }) => !version.marker && !laterKeys.includes(marker.key));
    if (number === undefined && marker.numbered && isField) continue;
    return unknownVersion(head, typeof marker.value === "number" ? (number ?? found) : found, marker.value, marker.key);
  }
  return undefined;
}

/** The error for a version that a marker under `key`, or a header, names and the chain lacks. */
export function unknownVersion(head: Version, found: unknown, newest: unknown, key?: string): MigrateError {
  if (Number.isInteger(found) && (found as number) > (newest as number)) {
    const message = `The document was written by version ${found}, this program reads up to ${newest}.`;
    return new MigrateError(message, { code: "too-new", found: found as number });
  }
  const known = chainOf(head).flatMap(({ version: { version, marker } }) =>
    key === undefined ? version : marker?.key === key ? marker.value : [],
  );
  const place = key === undefined ? "its header" : `its marker ${quote(key)}`;
  const knows = firstOf(known, 10, quote).join(", ");
  const message = `The document is of unknown version ${quote(found)}, by ${place}. This program reads ${knows}.`;
  return new MigrateError(message, { code: "unknown-version", found });
}
