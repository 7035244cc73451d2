import { call, type Steps, tolerating } from "../steps.js";
import { SILENCE } from "./heartbeat.js";
import { isRunning } from "./owner.js";
import type { Ticket } from "./tickets.js";

/** Tells whether a ticket's owner is dead: by asking the system or, failing that, by its silence. */
export function deathWatch(): (holder: Ticket, own: string | undefined) => Steps<boolean> {
  let last = { sign: "", at: 0 };
  return function* (holder, own) {
    const runs = isRunning(holder.owner);
    if (runs !== undefined) return !runs;
    const beat = yield* lastBeat(holder.path);
    if (beat === undefined) return false;
    const sign = `${holder.path} ${beat}`;
    if (sign !== last.sign) {
      // Machines' clocks differ, so the age of a beat is told by our own ticket's, which the same file system stamped.
      const now = (own && (yield* lastBeat(own))) || beat;
      last = { sign, at: performance.now() - Math.max(0, now - beat) };
    }
    return performance.now() - last.at > SILENCE;
  };
}

function* lastBeat(ticket: string): Steps<number | undefined> {
  return (yield* tolerating(call("lstat", ticket)))?.ctimeMs;
}
