import { MigrateError } from "../error.js";
import { versionNumbered } from "../load/chain.js";
import type { Reading } from "../load/reading.js";
import { step } from "../load/upgrade.js";
import { type Context, newPass } from "../schema/outcome.js";
import { quote } from "../text.js";
import { bodyOf } from "./stored.js";

/** Runs every `downgrade` between a reading and the version `to`, checking what each returns. */
export function downgrade(start: Reading, to: number, context: Context): Reading {
  if (!versionNumbered(start.version, to)) {
    throw unsupported(start.version.version, to, "the chain has no such version");
  }
  let reading = start;
  for (let { version } = start; version.from && version.version !== to; version = version.from) {
    if (!version.downgrade) {
      throw unsupported(version.version, version.from.version, `version ${version.version} has no downgrade function`);
    }
    // A derived downgrade only moves keys, so it works on the stored form and needs no inverse of any transform.
    const source = version["~derived"] ? { ...reading, value: bodyOf(reading) } : reading;
    reading = step(source, version.from, version.downgrade, newPass(context, true, reading));
  }
  return reading;
}

function unsupported(from: number, to: number, reason: string): MigrateError {
  const message = `Cannot downgrade from version ${from} to ${quote(to)}: ${reason}.`;
  return new MigrateError(message, { code: "downgrade-unsupported", from, to });
}
