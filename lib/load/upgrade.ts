import { MigrateError } from "../error.js";
import { type Context, newPass, type Pass, type Problem } from "../schema/outcome.js";
import { describeThrown, listIssues } from "../text.js";
import { defusePromise } from "../values/table.js";
import type { Version } from "../version.js";
import { chainOf, type Link } from "./chain.js";
import { causeOf, explain, issuesOf, type Reading, read } from "./reading.js";

/** Runs every `migrate` between a reading and `head`, checking what each returns. */
export function upgrade(head: Version, start: Reading, context: Context): Reading {
  if (start.version === head) return start;
  const links = chainOf(head);
  let reading = start;
  for (let index = links.findIndex((link) => link.version === start.version) - 1; index >= 0; index--) {
    const { version } = links[index] as Link;
    const pass = newPass(context, true, reading);
    const old = reading;
    reading =
      version["~derived"]?.(old, version, pass) ?? step(old, version, version.migrate as (old: never) => unknown, pass);
  }
  return reading;
}

/** One step up or down a chain: calls `convert`, and reads what it returns as the version `to`. */
export function step(from: Reading, to: Version, convert: (value: never) => unknown, pass: Pass): Reading {
  let result: unknown;
  try {
    result = convert(from.value as never);
    if (defusePromise(result)) throw new TypeError("it returned a promise, but it must be synchronous");
  } catch (cause) {
    throw stepFailed(from.version, to, describeThrown(cause), [], cause);
  }
  const reading = read(to, result, pass);
  if (reading) return reading;
  const problems = explain(to, result, pass);
  throw stepFailed(from.version, to, `its result does not fit version ${to.version}:`, problems, causeOf(problems));
}

function stepFailed(
  source: Version,
  target: Version,
  reason: string,
  problems: Problem[],
  cause: unknown,
): MigrateError {
  const [from, to, issues] = [source.version, target.version, issuesOf(problems)];
  const name = from < to ? "migration" : "downgrade";
  return new MigrateError(`The ${name} from version ${from} to ${to} failed: ${reason}${listIssues(issues)}`, {
    code: `${name}-failed`,
    from,
    to,
    issues,
    cause,
  });
}
