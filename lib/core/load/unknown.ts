// The errors for a document that names a version which the chain lacks.
import { MigrateError } from "../../base/error.js";
import { compareReleases, isLater, releaseOf } from "../../base/release.js";
import { firstOf, listIssues, quote } from "../../base/text.js";
import { isSame } from "../../base/values/differences.js";
import { chainOf, selects, versionsOf } from "../chain/links.js";
import { declares, isNamedBy, keyOf, type Marker, markerIn, spellingOf } from "../chain/marker.js";
import type { Stated, Version } from "../chain/types.js";
import { placedProblemsWith } from "./problems.js";
import type { LoadPass } from "./reading.js";
import type { Source } from "./source.js";

/** The error for a document whose marker names no version of the chain. */
export function unknownMarker(head: Version, source: Source, pass: LoadPass): MigrateError | undefined {
  const links = chainOf(head);
  for (const { marker, format } of versionsOf(head)) {
    const { document } = source(format);
    const found = marker && markerIn(document, marker);
    if (!marker || found === undefined) continue;
    if (links.some((link) => isNamedBy(link.version.marker, marker, found) || selects(link, marker, document)))
      return undefined;
    const number = typeof found !== "object" && /^(0|[1-9]\d*)$/.test(String(found)) ? Number(found) : undefined;
    // A field like `version = "3.1.3"`, which an unmarked version declares, is no marker.
    const owners = links.filter(({ version }) => declares(version.schema, marker, document));
    if (number === undefined && marker.numbered && owners.some(({ version }) => !version.marker)) continue;
    // Where it may be such a field, the true fault may be a typo elsewhere.
    const doubts = owners.slice(0, 3).map((link) => {
      const issues = listIssues(placedProblemsWith(link, source, pass), "  ", 3);
      return `\nIn version ${link.version.version} that key is data, but the document does not fit it:${issues}`;
    });
    const spelt = typeof marker.value === "number" ? (number ?? found) : found;
    return aboveRange(marker, found, doubts) ?? unknownVersion(head, spelt, marker.value, marker, doubts);
  }
  return undefined;
}

function aboveRange({ range }: Marker, found: unknown, doubts: string[]): MigrateError | undefined {
  const release = releaseOf(found);
  if (!range || !release || compareReleases(release, range[1]) < 0) return undefined;
  const message = `The document was written by version ${quote(found)}, this program reads those below ${range[1].join(".")}.`;
  return new MigrateError(message + doubts.join(""), {
    code: "too-new",
    found: release[0] as number,
    marker: `${found}`,
  });
}

/** The error for a version that the chain lacks. `at` is where its number stood. */
export function unknownVersion(
  head: Version,
  found: unknown,
  newest: unknown,
  at: Marker | Stated["by"],
  doubts: string[] = [],
): MigrateError {
  const isStated = typeof at === "string";
  if (Number.isInteger(found) && (found as number) > (newest as number)) {
    const message = `The document was written by version ${found}, this program reads up to ${newest}.`;
    return new MigrateError(message + doubts.join(""), { code: "too-new", found: found as number });
  }
  const nameOf = ({ version, marker }: Version): string => {
    if (isStated || (!marker && at.numbered)) return `${version}`;
    return marker && isSame(marker.path, at.path) ? spellingOf(marker) : "";
  };
  const known = firstOf([...new Set(versionsOf(head).map(nameOf))].filter(Boolean), 10, String).join(", ");
  const place = isStated ? `its ${at}` : `its marker ${keyOf(at)}`;
  const hint = isLater(found, newest) ? " A newer release probably wrote it." : "";
  const message = `The document is of unknown version ${quote(found)}, by ${place}. This program reads ${known}.${hint}`;
  return new MigrateError(message + doubts.join(""), { code: "unknown-version", found });
}
