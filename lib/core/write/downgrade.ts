import { MigrateError } from "../../base/error.js";
import { quote } from "../../base/text.js";
import { versionNumbered } from "../chain/links.js";
import type { Reading } from "../chain/types.js";
import { defaultContext } from "../load/reading.js";
import { step } from "../load/step.js";

/** Runs every `downgrade` between a reading and the version `to`, checking what each returns. */
export function downgrade(start: Reading, to: number, context = defaultContext()): Reading {
  if (start.version.version !== to && !versionNumbered(start.version, to)) {
    throw unsupported(start.version.version, to, "the chain has no such version");
  }
  let reading = start;
  for (let { version } = start; version.from && version.version !== to; version = version.from) {
    if (!version.downgrade) {
      throw unsupported(version.version, version.from.version, `version ${version.version} has no downgrade function`);
    }
    const evolved = version["~evolved"];
    reading = evolved
      ? step(reading, version.from, evolved.downgrade, context, "stored")
      : step(reading, version.from, version.downgrade, context, version.steps);
  }
  return reading;
}

function unsupported(from: number, to: number, reason: string): MigrateError {
  const message = `Cannot downgrade from version ${from} to ${quote(to)}: ${reason}.`;
  return new MigrateError(message, { code: "downgrade-unsupported", from, to });
}
