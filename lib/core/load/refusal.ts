// Says why no version fits. Nothing here runs for a document that loads.
import { MigrateError } from "../../base/error.js";
import { firstOf, listIssues } from "../../base/text.js";
import { chainOf, type Link } from "../chain/links.js";
import type { Version } from "../chain/types.js";
import { distanceOf, type Problem } from "../schema/outcome.js";
import { BARRED, placedProblemsWith, problemsWith } from "./problems.js";
import { causeOf, issuesOf, type LoadPass } from "./reading.js";
import type { Source } from "./source.js";
import { unknownMarker } from "./unknown.js";

export function refusal(head: Version, source: Source, pass: LoadPass): MigrateError {
  const links = chainOf(head);
  const parsed = [...new Set(links.map(({ version }) => source(version.format)))];
  const errors = parsed.map(({ error }) => error).filter((error) => error !== undefined);
  return (
    errors.find((error) => error.code === "limit") ??
    (errors.length === parsed.length ? unparsed(errors) : undefined) ??
    unknownMarker(head, source, pass) ??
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
  return links.map((link) => ({
    version: link.version.version,
    problems: placedProblemsWith(link, source, pass),
  }));
}

/** With several formats, the document is most likely in the one that read furthest. */
function unparsed(errors: MigrateError[]): MigrateError {
  const reach = (error: MigrateError): number =>
    error.code === "parse" ? (error.line ?? 0) * 1e6 + (error.column ?? 0) : Infinity;
  return errors.reduce((best, error) => (reach(error) > reach(best) ? error : best));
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
