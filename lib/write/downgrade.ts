import { MigrateError } from "../error.js";
import { versionNumbered } from "../load/chain.js";
import type { Context, Reading } from "../load/reading.js";
import { arrive, step, stepFailed } from "../load/step.js";
import { storedOf } from "../load/stored.js";
import { quote } from "../text.js";
import type { Step, Version } from "../version.js";

/** Runs every `downgrade` between a reading and the version `to`, checking what each returns. */
export function downgrade(start: Reading, to: number, context: Context): Reading {
  if (start.version.version !== to && !versionNumbered(start.version, to)) {
    throw unsupported(start.version.version, to, "the chain has no such version");
  }
  let reading = start;
  for (let { version } = start; version.from && version.version !== to; version = version.from) {
    if (!version.downgrade) {
      throw unsupported(version.version, version.from.version, `version ${version.version} has no downgrade function`);
    }
    reading = stepDown(reading, version.from, version.downgrade, context);
  }
  return reading;
}

function stepDown(old: Reading, to: Version, convert: Step, context: Context): Reading {
  if (!old.version["~derived"]) return step(old, to, convert, context);
  // What `evolve` derives returns a stored form, so there is nothing to carry over.
  let stored: unknown;
  try {
    stored = convert(old.value as never, storedOf(old) as never);
  } catch (cause) {
    throw stepFailed(old, to, cause);
  }
  return arrive(old, to, stored, context);
}

function unsupported(from: number, to: number, reason: string): MigrateError {
  const message = `Cannot downgrade from version ${from} to ${quote(to)}: ${reason}.`;
  return new MigrateError(message, { code: "downgrade-unsupported", from, to });
}
