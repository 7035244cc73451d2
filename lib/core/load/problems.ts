// Why one version refuses a document. Nothing here runs for a document that loads.

import { nearMiss } from "../../base/near-miss.js";
import { quote } from "../../base/text.js";
import { valueAt } from "../../base/values/paths.js";
import { isTable } from "../../base/values/table.js";
import { barringMarker, documentFor, type Link } from "../chain/links.js";
import { markerIn, spellingOf } from "../chain/marker.js";
import type { Version } from "../chain/types.js";
import { weighed } from "../schema/distance.js";
import { MISSPELT, type Problem } from "../schema/outcome.js";
import { attempt, explain, type LoadPass } from "./reading.js";
import type { Source } from "./source.js";

/** The distance of a version that never saw the document, which ranks it behind those that did. */
export const BARRED = 1e6;
// A missing marker is a little further than one other fault.
const MISSING_MARKER = 1.1;

/** Why one version refuses the document. */
export function problemsWith(link: Link, source: Source, pass: LoadPass): Problem[] {
  const { version } = link;
  const { document, error } = source(version.format);
  if (error) return [{ path: [], message: error.message.split("\n")[0] as string, distance: 2 * BARRED }];
  const barring = barringMarker(link, document);
  if (!barring) {
    const { document: seen, oldKey, asWritten } = documentFor(link, document);
    // The message shows this version too, since finishing the change may be the better way out.
    if (oldKey)
      return [{ path: oldKey.path, message: `this old key ${oldKey.fate}`, ofKey: true, distance: BARRED / 2 }];
    const problems = weighed(explain(version, seen, pass), version.schema, seen);
    return asWritten ? problems.map((problem) => ({ ...problem, path: asWritten(problem.path) })) : problems;
  }

  const path = [...barring.path];
  const found = markerIn(document, barring);
  const expected = spellingOf(barring);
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
  const missing = {
    path,
    message: `missing version marker (${expected})${hint}`,
    distance: typed ? MISSPELT : MISSING_MARKER,
  };
  const others = rest.filter((problem) => !typed || problem.path[path.length - 1] !== typed);
  return weighed([missing, ...others], version.schema, document);
}

/** `problemsWith`, as a message shows them. */
export function placedProblemsWith(link: Link, source: Source, pass: LoadPass): Problem[] {
  return withPlaces(problemsWith(link, source, pass), link.version, source);
}

/** The problems with their lines and columns, if the source knows them. */
export function withPlaces(problems: Problem[], { format }: Version, { placeOf }: Source): Problem[] {
  if (!placeOf) return problems;
  return problems.map((problem) => ({
    ...problem,
    ...placeOf(format, problem.path, !!(problem.ofKey || problem.inKey)),
  }));
}
