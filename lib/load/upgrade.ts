import type { Step, Version } from "../version.js";
import { chainOf, type Link } from "./chain.js";
import type { Context, Reading } from "./reading.js";
import { type Eventually, step } from "./step.js";

/** The step that `evolve` derives. It may take those after it along. */
export type DerivedStep = (old: Reading, link: Link, context: Context) => Reading;

/** Runs every step between a reading and `head`. If one fails, that is the result: there is no falling back. */
export function upgrade(head: Version, start: Reading, context: Context): Eventually<Reading> {
  if (start.version === head) return start;
  let reading = start;
  for (let link = chainOf(head).find(({ version }) => version.from === start.version); link; link = link.newer) {
    const { version } = link;
    if (version.from !== reading.version) continue;
    const next = version["~derived"]
      ? (version["~derived"] as DerivedStep)(reading, link, context)
      : step(reading, version, (version.migrate ?? version.migrateAsync) as Step, context);
    if (version.migrateAsync) return (next as Promise<Reading>).then((arrived) => upgrade(head, arrived, context));
    reading = next as Reading;
  }
  return reading;
}
