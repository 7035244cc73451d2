// `onAmbiguous: "error"`: a document that fits an older version too must give the same value either way.
import { type Issue, MigrateError } from "../error.js";
import { listIssues, quote } from "../text.js";
import { copyTables } from "../values/copy.js";
import { differences, isSame } from "../values/differences.js";
import type { Version } from "../version.js";
import { chainOf } from "./chain.js";
import { readAs } from "./match.js";
import { type LoadPass, newPass, type Reading } from "./reading.js";
import type { Source } from "./source.js";
import { type Eventually, MUST_AWAIT } from "./step.js";
import { storedOf } from "./stored.js";
import { upgrade } from "./upgrade.js";

/** Yields each upgrade, and is given its result. */
type Upgrades<T> = Generator<Eventually<Reading>, T, Reading>;

export function upgradeUnopposed(head: Version, found: Reading, source: Source, pass: LoadPass): Eventually<Reading> {
  const upgrades = compare(head, found, source, pass);
  const go = ({ done, value }: ReturnType<typeof upgrades.next>): Eventually<Reading> => {
    if (done) return value;
    const resume = (reading: Reading): Eventually<Reading> => go(upgrades.next(reading));
    return value instanceof Promise ? value.then(resume, (error) => go(upgrades.throw(error))) : resume(value);
  };
  return go(upgrades.next());
}

function* compare(head: Version, found: Reading, source: Source, { context }: LoadPass): Upgrades<Reading> {
  const apart = { config: context.config, awaits: context.awaits };
  function* upgraded(to: Version, rival: Reading): Upgrades<Reading | undefined> {
    try {
      return yield upgrade(to, rival, apart);
    } catch (error) {
      if ((error as Error).cause === MUST_AWAIT) throw error;
      return undefined; // A reading that gives no value is no rival.
    }
  }
  // Each rival reads a document of its own, so that no step disturbs another reading.
  const again: Source = (format) => ({ ...source(format), document: copyTables(source(format).document, true) });
  const rivals: [number, Reading][] = [];
  for (const link of chainOf(head).filter(({ version }) => version.version < found.version.version)) {
    const rival = readAs(link, again, newPass(apart, "parser"));
    const midway = rival && (yield* upgraded(found.version, rival));
    // Equal readings take the same steps from here, which need not run twice.
    const agrees = midway && isSame([midway.value, storedOf(midway)], [found.value, storedOf(found)]);
    if (midway && !agrees) rivals.push([link.version.version, midway]);
  }
  const newer = found.version.version;
  const newest = yield upgrade(head, found, context);
  for (const [older, midway] of rivals) {
    const rival = yield* upgraded(head, midway);
    const issues = rival ? disagreements(rival.value, newest.value, older, newer) : [];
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
