import { chainOf, type Link } from "../chain/links.js";
import type { Version } from "../chain/version.js";
import { type Context, defaultContext, type Reading } from "./reading.js";
import { step } from "./step.js";

/** The step that `evolve` derives. It may take those after it along, as far as `head`. */
export type DerivedStep = (old: Reading, link: Link, context: Context) => Reading;

/** Runs every step between a reading and `head`. If one fails, that is the result: there is no falling back. */
export function upgrade(head: Version, start: Reading, context = defaultContext()): Reading {
  if (start.version === head) return start;
  let reading = start;
  for (let link = chainOf(head).at(-1); link; link = link.newer) {
    const { version } = link;
    if (version.from !== reading.version) continue;
    const derived = version["~derived"] as DerivedStep | undefined;
    reading = derived
      ? derived(reading, link, context)
      : step(reading, version, version.migrate, context, link.isUnary ? "unary" : undefined);
  }
  return reading;
}
