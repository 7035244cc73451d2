// Reads a document whose version is known from elsewhere, such as a header or a column.

import { quote } from "../../base/text.js";
import { linkOf, versionNumbered, withoutSelector } from "../chain/links.js";
import { admits, markerIn } from "../chain/marker.js";
import type { Reading, Stated, Version } from "../chain/types.js";
import type { Problem } from "../schema/outcome.js";
import { withPlaces } from "./problems.js";
import { attempt, explain, type LoadPass } from "./reading.js";
import { noMatch } from "./refusal.js";
import type { Source } from "./source.js";
import { unknownVersion } from "./unknown.js";

/** No other version is tried. A marker may be absent, but may not disagree. */
export function readStated(head: Version, { number, by }: Stated, source: Source, pass: LoadPass): Reading {
  const version = number === head.version ? head : versionNumbered(head, number);
  if (!version) throw unknownVersion(head, number, head.version, by);
  const { marker, format } = version;
  const { document, error } = source(format, version["~compiled"].depth);
  if (error) throw error;
  // What does not fit may be too deep as well, which only asking without a depth shows.
  const refusal = (problems: Problem[]): Error =>
    source(format).error ?? noMatch([{ version: number, problems: withPlaces(problems, version, source) }]);
  const marked = marker && markerIn(document, marker);
  if (marker && marked !== undefined && !admits(marker, marked)) {
    const message = `the marker is ${quote(marked)}, but the ${by} says version ${number}`;
    throw refusal([{ path: [...marker.path], message }]);
  }
  const input = marker || version === head ? document : withoutSelector(linkOf(head, version), document);
  const found = attempt(version, input, pass);
  if (found.problems) throw refusal(explain(version, input, pass));
  return found;
}
