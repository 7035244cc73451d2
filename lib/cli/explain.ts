import { MigrateError } from "../base/error.js";
import { listIssues } from "../base/text.js";
import { identify, issuesWith, type Loaded, loadAsync, readAs, type Source, versionsOf } from "../core/internal.js";
import { warningsOf } from "../edit/places/diagnostics.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";
import { withInput } from "./input.js";
import { describeWarnings } from "./places.js";
import { inputSource } from "./source.js";
import { paint, print } from "./terminal.js";

export function explain(head: Version, call: Call): Promise<number> {
  return withInput(head, call, async (input) => {
    // A step may change the document that it is given, so each load parses anew.
    const freshSource = (): Source => inputSource(head, input);
    const source = freshSource();
    const newestFitting = printVerdicts(head, source);
    if (newestFitting) printRoute(head, newestFitting);
    const { loaded, doubt } = await loadWithDoubt(head, freshSource);
    if (loaded.migrated && loaded.stored === head) print("A nested chain holds values to migrate.");
    const identified = loaded.migrated ? identify(head, source) : undefined;
    const warnings = identified ? warningsOf(head, source, identified, loaded.newest) : [];
    if (warnings.length) print(`\n${describeWarnings(warnings, input)}`);
    if (doubt) print(`Warning: ${doubt.message}`);
  });
}

/** Prints how each version sees the document, and gives the newest that fits. */
function printVerdicts(head: Version, source: Source): Version | undefined {
  let newestFitting: Version | undefined;
  for (const version of versionsOf(head)) {
    if (readAs(head, version, source)) {
      newestFitting ??= version;
      print(`Version ${version.version}: ${paint("green", "fits", process.stdout)}`);
    } else {
      const issues = listIssues(issuesWith(head, version, source));
      print(`Version ${version.version}: ${paint("red", "does not fit", process.stdout)}${issues}`);
    }
  }
  return newestFitting;
}

function printRoute(head: Version, stored: Version): void {
  const oldestFirst = versionsOf(head).toReversed();
  const route = oldestFirst.slice(oldestFirst.indexOf(stored)).map(({ version }) => version);
  print(`\nIt is read as version ${stored.version}. Steps: ${route.length > 1 ? route.join(" -> ") : "none"}`);
}

/** Loads as a program would. `doubt` is what a load that refuses ambiguous documents has against it. */
async function loadWithDoubt(
  head: Version,
  freshSource: () => Source,
): Promise<{ loaded: Loaded; doubt?: MigrateError }> {
  // The strict load comes first, so that a step with effects runs a second time only if there is a doubt.
  try {
    return { loaded: await loadAsync(head, freshSource(), { onAmbiguous: "error" }) };
  } catch (error) {
    if (!(error instanceof MigrateError) || error.code === "migration-failed") throw error;
    return { loaded: await loadAsync(head, freshSource()), doubt: error };
  }
}
