import { MigrateError } from "../base/error.js";
import { listIssues } from "../base/text.js";
import { issuesWith, loadAsync, readAs, type Source, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";
import { withInput } from "./input.js";
import { inputSource } from "./source.js";
import { paint, print } from "./terminal.js";

export function explain(head: Version, { paths, table }: Call): Promise<number> {
  return withInput(paths[0], async (bytes, name) => {
    // A step may change the document that it is given.
    const freshSource = (): Source => inputSource(head, bytes, name, table);
    const source = freshSource();
    const versions = versionsOf(head);
    const fitting = versions.filter((version) => {
      const fits = !!readAs(head, version, source);
      const verdict = fits ? paint("green", "fits", process.stdout) : paint("red", "does not fit", process.stdout);
      print(`Version ${version.version}: ${verdict}${fits ? "" : listIssues(issuesWith(head, version, source))}`);
      return fits;
    });
    if (fitting[0]) {
      const route = versions
        .slice(0, versions.indexOf(fitting[0]) + 1)
        .map(({ version }) => version)
        .reverse();
      print(`\nIt is read as version ${route[0]}. Steps: ${route.length > 1 ? route.join(" -> ") : "none"}`);
    }
    // A step that awaits may have effects, so it runs a second time only if the document is in doubt.
    let doubt: MigrateError | undefined;
    const { migrated, stored } = await loadAsync(head, freshSource(), { onAmbiguous: "error" }).catch((error) => {
      if (!(error instanceof MigrateError) || error.code === "migration-failed") throw error;
      doubt = error;
      return loadAsync(head, freshSource());
    });
    if (migrated && stored === head) print("A nested chain holds values to migrate.");
    if (doubt) print(`Warning: ${doubt.message}`);
    return 0;
  });
}
