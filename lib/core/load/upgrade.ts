import { chainOf } from "../chain/links.js";
import type { Reading, Version } from "../chain/types.js";
import { defaultContext } from "./reading.js";
import { step } from "./step.js";

/** Runs every step between a reading and `head`. If one fails, that is the result: there is no falling back. */
export function upgrade(head: Version, start: Reading, context = defaultContext()): Reading {
  if (start.version === head) return start;
  let reading = start;
  for (let link = chainOf(head).at(-1); link; link = link.newer) {
    const { version } = link;
    if (version.from !== reading.version) continue;
    const evolved = version["~evolved"];
    reading = evolved
      ? evolved.upgrade(reading, head, context)
      : step(reading, version, version.migrate, context, link.calling);
  }
  return reading;
}
