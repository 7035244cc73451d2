// Words what is out of date in a document that loads, in its own chain and in the chains nested in it.
import type { Issue, Path } from "../../base/error.js";
import { dotted } from "../../base/text.js";
import { copyAll } from "../../base/values/copy.js";
import { type Patch, patched, valueAt } from "../../base/values/paths.js";
import { bodyOf, documentOf, identify, parsedSource, type Reading, versionsOf } from "../../core/internal.js";
import type { Version } from "../../index.js";
import { countValues, hasRoomFor } from "../room.js";
import { compare, type Fate } from "./fates.js";

export interface Warning extends Issue {
  /** It is about the key at `path`, and not its value. */
  ofKey: boolean;
}

/** A document, or the part of it that a nested chain reads. */
export interface OldPart {
  head: Version;
  /** As it was parsed. */
  document: unknown;
  /** At the version that it is stored as. */
  found: Reading;
  /** At `head`. Absent if the steps could not be run. */
  newest: Reading | undefined;
  /** Its place in the old document, and in the new one. */
  path: Path;
  to: Path;
}

/** The most heap, for each value of a document, that the copies and indexes of a comparison take. */
const BYTES_TO_COMPARE = 2000;

/** There is at least one for each part that is old. */
export function warningsIn(part: OldPart): Warning[] {
  const { head, found, newest } = part;
  const isOld = found.version !== head;
  const canCompare = isOld && newest && hasRoomFor(countValues(part.document) * BYTES_TO_COMPARE);
  const migration = canCompare ? compare(found.version, head, comparable(part), bodyOf(newest)) : undefined;
  const warnings = migration?.fates.map((fate) => warningOf(fate, part)) ?? [];
  if (isOld && !warnings.length) warnings.push(versionWarning(part));

  for (const { path, reading, migrated, displaced } of found.nested ?? []) {
    const to = migration ? migration.destinationOf(path) : path;
    // What is removed as a whole needs no word about its keys.
    if (!migrated || !to) continue;
    const place = { path: [...part.path, ...path], to: [...part.to, ...to] };
    const document = displaced ? undefined : valueAt(part.document, path);
    const inner = document === undefined ? undefined : identify(reading.version, parsedSource(copyAll(document)));
    const innerWarnings = inner
      ? warningsIn({ head: reading.version, document, found: inner.newest, newest: reading, ...place })
      : [{ path: place.path, message: `${nameOf(place.path)} holds data of an older version`, ofKey: true }];
    for (const warning of innerWarnings) warnings.push(warning);
  }
  return warnings;
}

/** The old document as its own steps meet it: without its marker, and with each nested chain at its newest. */
function comparable({ head, document, found }: OldPart): unknown {
  const body = bodyOf(found);
  const patches: Patch[] = [];
  for (const path of markerPaths(head, document)) {
    // To a version that declares the key, it is data.
    if (valueAt(body, path) === undefined) patches.push({ path, value: undefined });
  }
  for (const { path, reading, displaced } of found.nested ?? []) {
    if (!displaced && valueAt(document, path) !== undefined) patches.push({ path, value: documentOf(reading) });
  }
  return patched(document, patches);
}

/** The places of the chain's markers at which a document has something, newest first. */
export function markerPaths(head: Version, document: unknown): Path[] {
  return versionsOf(head)
    .map(({ marker }) => [...(marker?.path ?? [])])
    .filter((path) => path.length > 0 && valueAt(document, path) !== undefined);
}

function warningOf(fate: Fate, part: OldPart): Warning {
  const path = [...part.path, ...fate.path];
  return { path, message: `${nameOf(path)} ${predicateOf(fate, part)}`, ofKey: true };
}

function predicateOf(fate: Fate, { head, to }: OldPart): string {
  const newName = (path: Path): string => nameOf([...to, ...path]);
  switch (fate.kind) {
    case "moved":
      return `is now ${newName(fate.to)}${fate.isChanged ? ", and takes another value" : ""}`;
    case "removed":
      return "is no longer used";
    case "changed":
      return `takes another value in version ${head.version}`;
    case "gone":
      return `is gone in version ${head.version}${fate.to ? `; its value is now at ${newName(fate.to)}` : ""}`;
  }
}

/** For an old part of which no key can be named. It stands at the marker, if there is one. */
function versionWarning({ head, found, path }: OldPart): Warning {
  const { version, marker } = found.version;
  return {
    path: [...path, ...(marker?.path ?? [])],
    message: `${nameOf(path)} is of version ${version}, and the newest is ${head.version}`,
    ofKey: !marker,
  };
}

function nameOf(path: Path): string {
  return path.length ? `\`${dotted(path)}\`` : "the document";
}
