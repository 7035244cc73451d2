import type { Attempt, MigrateError } from "../base/error.js";
import { MOST_PROBLEMS } from "../base/limits.js";

/** The ways out for old data that fits but for keys which the program of its day never cleaned up. */
export function leftoverHint(error: MigrateError): string | undefined {
  if (error.code !== "no-match") return undefined;
  const { attempts, closest } = error;
  // A stray key in a document that only the newest version could have written is more likely a slip.
  const older = attempts.length > 1 ? attempts.slice(1) : attempts;
  if (!older.some(hasOnlyLeftovers)) return undefined;
  // To an older version, a newer one's key with a wrong value is unknown too. So the closest must agree.
  const closestAttempt = attempts.find(({ version }) => version === closest);
  if (!closestAttempt || !hasOnlyLeftovers(closestAttempt)) return undefined;
  // A list that was cut short may hide other faults.
  const isCut = closestAttempt.issues.length >= MOST_PROBLEMS;
  return `hint: ${isCut ? "" : "only "}unknown keys keep version ${closest} from fitting. Declare them, keep them with v.looseObject, or drop them with strict: false on that version.`;
}

function hasOnlyLeftovers({ issues }: Attempt): boolean {
  return issues.every(({ message }) => message.startsWith("unknown key"));
}
