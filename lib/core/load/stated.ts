// Loads a parsed document whose version is known from elsewhere, such as a header or a column.

import { quote } from "../../base/text.js";
import { type Link, linkNumbered, withoutSelector } from "../chain/links.js";
import { markerIn, names } from "../chain/marker.js";
import type { Version } from "../chain/version.js";
import { upgradeAsync } from "./async.js";
import { type LoadOptions, startPass } from "./load.js";
import { type Loaded, loadedFrom } from "./match.js";
import { attempt, explain, type LoadPass, type Reading } from "./reading.js";
import { noMatch } from "./refusal.js";
import { upgrade } from "./upgrade.js";

export function loadAs(head: Version, version: Version, document: unknown, options?: LoadOptions): Loaded {
  const pass = startPass(options);
  const found = readStated(head, version, document, pass);
  return loadedFrom(found, upgrade(head, found, pass));
}

export async function loadAsAsync(
  head: Version,
  version: Version,
  document: unknown,
  options?: LoadOptions,
): Promise<Loaded> {
  const pass = startPass(options);
  const found = readStated(head, version, document, pass);
  return loadedFrom(found, await upgradeAsync(head, found, pass));
}

/** A marker may be absent, but may not disagree. */
function readStated(head: Version, version: Version, document: unknown, pass: LoadPass): Reading {
  const { marker, version: number } = version;
  const marked = marker && markerIn(document, marker);
  if (marker && marked !== undefined && !names(marker, marked)) {
    const message = `the marker is ${quote(marked)}, but the header says version ${number}`;
    throw noMatch([{ version: number, problems: [{ path: [...marker.path], message }] }]);
  }
  const input = marker || version === head ? document : withoutSelector(linkNumbered(head, number) as Link, document);
  const found = attempt(version, input, pass);
  if (found.problems) throw noMatch([{ version: number, problems: explain(version, input, pass) }]);
  return found;
}
