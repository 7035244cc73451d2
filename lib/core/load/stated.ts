// Reads a document whose version is known from elsewhere, such as a header or a column.

import { quote } from "../../base/text.js";
import { linkOf, versionNumbered, withoutSelector } from "../chain/links.js";
import { admits, markerIn } from "../chain/marker.js";
import type { Reading, Stated, Version } from "../chain/types.js";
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
  const marked = marker && markerIn(document, marker);
  if (marker && marked !== undefined && !admits(marker, marked)) {
    const message = `the marker is ${quote(marked)}, but the ${by} says version ${number}`;
    throw source(format).error ?? noMatch([{ version: number, problems: [{ path: [...marker.path], message }] }]);
  }
  const input = marker || version === head ? document : withoutSelector(linkOf(head, version), document);
  const found = attempt(version, input, pass);
  if (!found.problems) return found;
  // What does not fit may be too deep as well, which only asking without a depth shows.
  throw source(format).error ?? noMatch([{ version: number, problems: explain(version, input, pass) }]);
}
