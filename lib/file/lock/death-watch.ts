import { call, type Steps, tolerating } from "../steps.js";
import { SILENCE } from "./heartbeat.js";
import { isRunning } from "./owner.js";
import type { Ticket } from "./tickets.js";

/**
 * Makes a function for one waiter, which tells whether the holder of a ticket is dead. It asks the system or, failing
 * that, watches how long the ticket has had no heartbeat. `own` is the waiter's ticket.
 */
export function deathWatch(): (holder: Ticket, own: string | undefined) => Steps<boolean> {
  let watched: { ticket: string; beat: number; silentSince: number } | undefined;
  return function* (holder, own) {
    const runs = isRunning(holder.owner);
    if (runs !== undefined) return !runs;
    const beat = yield* lastBeat(holder.path);
    if (beat === undefined) return false;
    if (watched?.ticket !== holder.path || watched.beat !== beat) {
      // Machines' clocks differ, so the age of a beat is told by our own ticket's, which the same file system stamped.
      const ownBeat = own ? yield* lastBeat(own) : undefined;
      const age = Math.max(0, (ownBeat ?? beat) - beat);
      watched = { ticket: holder.path, beat, silentSince: performance.now() - age };
    }
    return performance.now() - watched.silentSince > SILENCE;
  };
}

function* lastBeat(ticket: string): Steps<number | undefined> {
  return (yield* tolerating(call("lstat", ticket)))?.ctimeMs;
}
