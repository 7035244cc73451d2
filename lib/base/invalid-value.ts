import { type Issue, MigrateError } from "./error.js";
import { listIssues } from "./text.js";

/** The refusal of a value that was to be written. */
export function invalidValue(heading: string, issues: Issue[], cause?: unknown): MigrateError {
  return new MigrateError(heading + listIssues(issues), { code: "invalid-value", issues, cause });
}
