// `onAmbiguous: "error"`: a document that fits an older version too must give the same value either way.
import { type Issue, MigrateError } from "../../base/error.js";
import { listIssues, quote } from "../../base/text.js";
import { copyAll } from "../../base/values/copy.js";
import { differences, isSame } from "../../base/values/differences.js";
import { chainOf } from "../chain/links.js";
import type { Context, Reading, Version } from "../chain/types.js";
import { readLink } from "./match.js";
import { newPass } from "./reading.js";
import type { Source } from "./source.js";
import { MUST_AWAIT } from "./step.js";
import { storedOf } from "./stored.js";

type Upgrade<Result> = (head: Version, start: Reading, context: Context) => Result;

/** Yields what each call of `upgrade` returns, and is given the reading, so that a caller can await it in between. */
export function* unopposed<Result>(
  head: Version,
  found: Reading,
  source: Source,
  context: Context,
  upgrade: Upgrade<Result>,
): Generator<Result, Reading, Reading> {
  const apart = { config: context.config, isRival: true };
  function* upgraded(to: Version, rival: Reading): Generator<Result, Reading | undefined, Reading> {
    try {
      return yield upgrade(to, rival, apart);
    } catch (error) {
      // A reading that gives no value is no rival.
      if ((error as Error).cause === MUST_AWAIT) throw error;
    }
  }
  // Each rival reads a document of its own, so that no step disturbs another reading.
  const again: Source = (format) => ({
    ...source(format),
    document: copyAll(source(format).document, undefined, "prototypes"),
  });
  const newer = found.version.version;
  const rivals: [number, Reading][] = [];
  for (const link of chainOf(head).filter(({ version }) => version.version < newer)) {
    const rival = readLink(link, again, newPass(apart, "parser"));
    const midway = rival && (yield* upgraded(found.version, rival));
    // Equal readings take the same steps from here, which need not run twice.
    if (midway && !isSame([midway.value, storedOf(midway)], [found.value, storedOf(found)]))
      rivals.push([link.version.version, midway]);
  }
  const newest = yield upgrade(head, found, context);
  for (const [older, midway] of rivals) {
    const rival = yield* upgraded(head, midway);
    const issues = rival && disagreements(rival.value, newest.value, older, newer);
    if (issues?.length) {
      throw new MigrateError(
        `The document fits version ${older} and version ${newer}, which give different values:${listIssues(issues)}`,
        { code: "ambiguous", versions: [older, newer], issues },
      );
    }
  }
  return newest;
}

/** Where the values that two versions give for one document differ. */
export function disagreements(asOlder: unknown, asNewer: unknown, older: number, newer: number): Issue[] {
  return differences(asOlder, asNewer).map(({ path, before, after }) => ({
    path,
    message: `${quote(before)} as version ${older}, ${quote(after)} as version ${newer}`,
  }));
}
