// The algorithm: find the newest version that fits, then convert forward.
import { type Issue, MigrateError } from "../error.js";
import { isolate, type Pass } from "../schema/outcome.js";
import { listIssues, quote } from "../text.js";
import { differences } from "../values/differences.js";
import { isObject } from "../values/table.js";
import type { Version } from "../version.js";
import { barringKey, chainOf, type Link, withoutMarker } from "./chain.js";
import { type Reading, read } from "./reading.js";
import { refuseIfFinal } from "./refusal.js";
import type { Source } from "./source.js";
import { upgrade } from "./upgrade.js";

/** The newest version that the document fits. */
export function match(head: Version, source: Source, pass: Pass): Reading | undefined {
  for (const link of chainOf(head)) {
    const reading = readAs(link, source, pass);
    if (reading) return reading;
    if (pass.context.sawFinal) refuseIfFinal(head, link, source, pass);
  }
  return undefined;
}

export function readAs(link: Link, source: Source, pass: Pass): Reading | undefined {
  const { version, telltale } = link;
  const { depth, sparesKeys } = version["~compiled"];
  const { document, error } = source(version.format, depth);
  if (telltale !== undefined && isObject(document) && !(telltale in document)) return undefined;
  if (error || barringKey(link, document) !== undefined) return undefined;
  if (version.marker && sparesKeys) return read(version, document, pass, 1);
  return read(version, withoutMarker(version, document), pass);
}

export interface Loaded {
  /** The version that the document was stored as. */
  stored: Version;
  newest: Reading;
  migrated: boolean;
}

/** Converts a match to `head`. If a step fails, that is the result: there is no falling back. */
export function convert(head: Version, found: Reading, source: Source, pass: Pass): Loaded {
  const newest = pass.context.refuseAmbiguous
    ? upgradeUnopposed(head, found, source, pass)
    : upgrade(head, found, pass.context);
  return loadedFrom(found, newest);
}

export function loadedFrom(found: Reading, newest: Reading): Loaded {
  const migrated = found.version !== newest.version || !!found.nested?.some((nested) => nested.migrated);
  return { stored: found.version, newest, migrated };
}

/** Upgrades a copy, so that a `migrate` that changes its argument disturbs no other reading. */
export function upgradeApart(head: Version, reading: Reading, { context }: Pass): Reading {
  return upgrade(head, { ...reading, value: isolate(reading.value, context) }, context);
}

function upgradeUnopposed(head: Version, found: Reading, source: Source, pass: Pass): Reading {
  const newer = found.version.version;
  const newest = upgradeApart(head, found, pass);
  for (const link of chainOf(head)) {
    const older = link.version.version;
    const rival = older < newer && readAs(link, source, pass);
    if (!rival) continue;
    let rivalValue: unknown;
    try {
      rivalValue = upgradeApart(head, rival, pass).value;
    } catch {
      continue; // A reading that gives no value is no rival.
    }
    const issues = disagreements(rivalValue, newest.value, older, newer);
    if (!issues.length) continue;
    throw new MigrateError(
      `The document fits version ${older} and version ${newer}, which give different values:${listIssues(issues)}`,
      { code: "ambiguous", versions: [older, newer], issues },
    );
  }
  return newest;
}

export function disagreements(asOlder: unknown, asNewer: unknown, older: number, newer: number): Issue[] {
  return differences(asOlder, asNewer).map(({ path, before, after }) => ({
    path,
    message: `${quote(before)} as version ${older}, ${quote(after)} as version ${newer}`,
  }));
}
