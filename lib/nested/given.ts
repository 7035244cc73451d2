// Reads a nested value that a program supplied. It has no marker, so trying every version would migrate it twice.
import { MigrateError } from "../error.js";
import { chainOf } from "../load/chain.js";
import { disagreements, type Loaded, loadedFrom, upgradeApart } from "../load/match.js";
import { type Reading, read } from "../load/reading.js";
import type { Pass } from "../schema/outcome.js";
import { isSame } from "../values/differences.js";
import { isObject } from "../values/table.js";
import type { Version } from "../version.js";
import { downgrade } from "../write/downgrade.js";
import { bodyOf } from "../write/stored.js";

export function readGiven(head: Version, input: unknown, pass: Pass): Loaded | undefined {
  const origin = isObject(input) ? pass.context.origins?.get(input) : undefined;
  if (origin && areKin(head, origin.version)) {
    const found = isUntouched(origin, input, pass) ? { ...origin, value: input } : read(origin.version, input, pass);
    if (found) return bring(head, found, pass);
  }
  const found = read(head, input, pass);
  // A step that was given another version of this chain may have returned a copy of that, which shows no origin.
  const others = [...versionsIn(pass.source)].filter((other) => other !== head && areKin(head, other));
  for (const other of others) {
    const copied = read(other, input, pass);
    if (copied && !found) return bring(head, copied, pass);
    if (copied && found) refuseRival(copied, found, pass);
  }
  return found && loadedFrom(found, found);
}

function refuseRival(copied: Reading, found: Reading, pass: Pass): void {
  let rival: unknown;
  try {
    rival = bring(found.version, copied, pass).newest.value;
  } catch {
    return;
  }
  const [from, to] = [copied.version.version, found.version.version];
  const issues = disagreements(rival, found.value, from, to);
  if (!issues.length) return;
  throw new MigrateError(
    `This may be a copy of the nested version ${from} or a new version ${to}. Return the object that was given, changed in place.`,
    { code: "ambiguous", versions: from < to ? [from, to] : [to, from], issues },
  );
}

function bring(head: Version, found: Reading, pass: Pass): Loaded {
  const isOlder = found.version.version <= head.version;
  return loadedFrom(found, isOlder ? upgradeApart(head, found, pass) : downgrade(found, head.version, pass.context));
}

function areKin(a: Version, b: Version): boolean {
  const [older, newer] = a.version < b.version ? [a, b] : [b, a];
  return chainOf(newer).some((link) => link.version === older);
}

const nestedVersions = /* @__PURE__ */ new WeakMap<Reading, Set<Version>>();

/** The versions of all the values nested in a reading, at any depth. */
function versionsIn(reading: Reading | undefined): Iterable<Version> {
  if (!reading?.nested) return [];
  let versions = nestedVersions.get(reading);
  if (!versions) {
    versions = new Set(reading.nested.flatMap((inner) => [inner.reading.version, ...versionsIn(inner.reading)]));
    nestedVersions.set(reading, versions);
  }
  return versions;
}

/** Whether a value that a step handed on is still what was read, so that its transforms need not apply again. */
function isUntouched(origin: Reading, value: unknown, pass: Pass): boolean {
  const again = read(origin.version, bodyOf(origin), { ...pass, source: undefined, memo: {} });
  return !!again && isSame(again.value, value);
}
