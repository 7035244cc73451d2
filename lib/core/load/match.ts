// The algorithm: find the newest version that fits, then convert forward.

import { barringMarker, chainOf, documentFor, type Link, lacksTelltale } from "../chain/links.js";
import type { Reading, Version } from "../chain/types.js";
import { REFUSED } from "../schema/outcome.js";
import { attempt, type LoadPass, type Refused } from "./reading.js";
import { refuseIfFinal } from "./refusal.js";
import type { Source } from "./source.js";

/** The newest version that the document fits. */
export function match(head: Version, source: Source, pass: LoadPass): Reading | undefined {
  for (const link of chainOf(head)) {
    const found = tryLink(link, source, pass);
    if (!found.problems) return found;
    if (found.problems.some(({ final }) => final)) refuseIfFinal(head, link, source, pass);
  }
}

function tryLink(link: Link, source: Source, pass: LoadPass): Reading | Refused {
  const { version } = link;
  const { document, error } = source(version.format, version["~compiled"].depth);
  if (error || (!link.sift && lacksTelltale(link, document)) || barringMarker(link, document)) return REFUSED;
  const seen = documentFor(link, document);
  return seen.oldKey ? REFUSED : attempt(version, seen.document, pass);
}

export function readLink(link: Link, source: Source, pass: LoadPass): Reading | undefined {
  const reading = tryLink(link, source, pass);
  return reading.problems ? undefined : reading;
}
