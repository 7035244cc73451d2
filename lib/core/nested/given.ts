// Reads a nested value that a program supplied. It has no marker, so trying every version would migrate it twice.

import { MigrateError } from "../../base/error.js";
import { copySafely } from "../../base/values/copy.js";
import { entryOf } from "../../base/values/maps.js";
import { areKin } from "../chain/links.js";
import type { Context, Reading, Version } from "../chain/types.js";
import { disagreements } from "../load/ambiguity.js";
import { type Loaded, loadedFrom } from "../load/load.js";
import { originOf } from "../load/origins.js";
import { type LoadPass, newPass, read } from "../load/reading.js";
import { upgrade } from "../load/upgrade.js";
import { useUp } from "../schema/memo.js";
import type { Nested } from "../schema/outcome.js";
import { downgrade } from "../write/downgrade.js";

export function readGiven(head: Version, input: unknown, pass: LoadPass): Loaded | undefined {
  const readAs = (version: Version, form = input, within = pass): Reading | undefined => {
    const start = within.memo.length;
    const reading = read(version, form, within);
    useUp(within.memo, start);
    return reading;
  };
  const origin = originOf(input);
  const known = origin && areKin(head, origin) && readAs(origin);
  if (known) return bring(head, known, pass);

  // A step that was given another version of this chain may have returned a copy of that, which shows no origin.
  const others = [...versionsIn(pass.handed)].filter((other) => other !== head && areKin(head, other));
  const apart = (): LoadPass => newPass(pass, "program", pass.handed);
  const copies = others.map((other) => readAs(other, copySafely(input), apart())).filter((copy) => copy !== undefined);
  const found = readAs(head);
  if (!found) return copies[0] && bring(head, copies[0], pass);
  for (const copied of copies) refuseRival(copied, found, pass);
  return loadedFrom(found, found);
}

/** Throws if the value would be another when taken as a copy of that other version. */
function refuseRival(copied: Reading, found: Reading, context: Context): void {
  let rival: unknown;
  try {
    rival = bring(found.version, copied, context).newest.value;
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

/** Takes a reading up or down to `head`. */
function bring(head: Version, found: Reading, context: Context): Loaded {
  const isOlder = found.version.version <= head.version;
  return loadedFrom(found, isOlder ? upgrade(head, found, context) : downgrade(found, head.version, context));
}

const nestedVersions = /* @__PURE__ */ new WeakMap<Nested[], Set<Version>>();

/** The versions of these nested values, and of all inside them. */
function versionsIn(nested: Nested[] | undefined): Iterable<Version> {
  if (!nested) return [];
  const versionsOf = ({ reading }: Nested<Reading>): Version[] => [reading.version, ...versionsIn(reading.nested)];
  return entryOf(nestedVersions, nested, () => new Set((nested as Nested<Reading>[]).flatMap(versionsOf)));
}
