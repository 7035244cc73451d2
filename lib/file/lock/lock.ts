// Takes and frees the lock that every write to a file shares. Writers get it in the order in which they asked.
import { demand, MigrateError } from "../../base/error.js";
import { printable } from "../../base/text.js";
import { io } from "../io.js";
import { realTarget } from "../paths.js";
import { call, codeOf, either, runSync, type Steps, sleep } from "../steps.js";
import { deathWatch } from "./death-watch.js";
import { startBeating, stopBeating } from "./heartbeat.js";
import { addTicket, lockOf, newTicket, removeTicket, type Ticket, ticketsIn } from "./tickets.js";

export interface LockOptions {
  /** How long to wait for any one other writer before giving `conflict`, in milliseconds. 30,000 by default. */
  lockTimeout?: number | undefined;
}

/** A lock that is held. */
export interface Lock {
  /** The file as the caller named it. */
  path: string;
  target: string;
  /** The folder for temporary files. It goes when the lock does, so only the holder can rename one over the file. */
  ticket: string;
}

export interface Write<T> {
  /** It does no harm to run it again, so it gives way to a blocking write of this thread. */
  canRestart: boolean;
  /** It runs no step and no `change`, so unless it has to wait it is not worth a thread for a heartbeat. */
  isBrief?: boolean;
  run(lock: Lock): Steps<T>;
  /** Runs instead where no lock can be made, as in a read-only folder. */
  runUnlocked?(failure: MigrateError): Steps<T>;
}

/** This thread's tickets, by path. One that only waits, or is being removed, can always start again. */
const ours = new Map<string, { canRestart: boolean }>();

export function timeoutOf({ lockTimeout = 30_000 }: LockOptions): number {
  demand(typeof lockTimeout === "number" && lockTimeout >= 0, "lockTimeout must be a number of milliseconds.");
  return lockTimeout;
}

/** Runs a write under the file's lock. If another writer takes the lock away, it starts again or gives `conflict`. */
export function* locked<T>(path: string, options: LockOptions, write: Write<T>): Steps<T> {
  const timeout = timeoutOf(options);
  let deadline: number | undefined;
  for (;;) {
    let lock: Lock;
    try {
      lock = yield* io("write", path, acquire(path, timeout, write));
    } catch (error) {
      if (write.runUnlocked && error instanceof MigrateError && error.code === "io")
        return yield* write.runUnlocked(error);
      throw error;
    }
    try {
      return yield* write.run(lock);
    } catch (error) {
      const mayHaveLostLock = error instanceof MigrateError && (error.code === "io" || error.code === "conflict");
      if (!mayHaveLostLock || (yield* isHeld(lock))) throw error;
      deadline ??= performance.now() + timeout;
      if (!write.canRestart || performance.now() >= deadline)
        throw lockConflict(path, lock.target, "was taken by another writer");
    } finally {
      yield* release(lock.ticket);
    }
  }
}

export function* isHeld({ ticket }: Lock): Steps<boolean> {
  try {
    yield* call("lstat", ticket);
    return true;
  } catch (error) {
    return codeOf(error) !== "ENOENT";
  }
}

export function lockConflict(path: string, target: string, state: string, advice = ""): MigrateError {
  const message = `The lock ${printable(lockOf(target), Infinity)} ${state}, so nothing was written.${advice}`;
  return new MigrateError(message, { code: "conflict", path });
}

/** Joins the queue, and waits until its ticket is the first. */
function* acquire(path: string, timeout: number, { canRestart, isBrief }: Write<unknown>): Steps<Lock> {
  const target = yield* realTarget(path);
  const lock = lockOf(target);
  const isBlocking = yield* either(
    () => true,
    () => false,
  );
  const isDead = deathWatch();
  let ticket: string | undefined;
  let awaited: { holder: string | undefined; since: number } | undefined;
  try {
    for (;;) {
      ticket ??= yield* join(lock);
      const tickets = yield* ticketsIn(lock);
      const place = tickets.findIndex((other) => other.path === ticket);
      if (ticket && (place < 0 || !ours.has(ticket))) {
        // Another writer has removed the ticket, so this one queues again.
        yield* release(ticket);
        ticket = undefined;
      } else if (ticket) {
        if (place > 0 || !isBrief) startBeating(ticket);
        if (place === 0) {
          ours.set(ticket, { canRestart });
          return { path, target, ticket };
        }
      }

      const [holder] = tickets;
      const own = holder && ours.get(holder.path);
      if (own && isBlocking) {
        // The holder is a promise-based write of this thread, which cannot go on while this one blocks.
        if (!own.canRestart) throw lockConflict(path, target, "is held by a write that this thread has not finished");
        yield* release(holder.path);
        continue;
      }
      if (holder && !own && (yield* isDead(holder, ticket)) && (yield* removeTicket(holder.path))) continue;

      // The timeout counts for each holder by itself, so a long queue that moves is no conflict.
      if (!awaited || awaited.holder !== holder?.path) awaited = { holder: holder?.path, since: performance.now() };
      const waited = performance.now() - awaited.since;
      if (waited > timeout) {
        const by = holder ? `process ${holder.owner.id}` : "another writer";
        const advice = " If nothing is writing to the file, delete that folder.";
        throw lockConflict(path, target, `is still held by ${by} after ${timeout} ms`, advice);
      }
      // Those far back, and those who have waited long, look less often.
      yield* sleep(Math.min(Math.max(1, place, waited / 10), 50));
    }
  } catch (error) {
    if (ticket) yield* release(ticket);
    throw error;
  }
}

/** Gives a ticket at the end of the queue, or none if the lock takes none just now. */
function* join(lock: string): Steps<string | undefined> {
  if (!process.listeners("exit").includes(releaseAll)) process.on("exit", releaseAll);
  let last: Ticket | undefined;
  for (;;) {
    const ticket = newTicket(lock, (last?.number ?? 0) + 1);
    let isLast = false;
    ours.set(ticket.path, { canRestart: true });
    try {
      if (!(yield* addTicket(ticket))) return undefined;
      // A ticket counts only if it is the last. One with a higher number may have seen none ahead of it, and be writing
      // already, so ours is taken back and made again with a number beyond that.
      last = (yield* ticketsIn(lock)).at(-1);
      isLast = !last || last.path === ticket.path;
      if (isLast) return ticket.path;
    } finally {
      if (!isLast) yield* release(ticket.path);
    }
  }
}

function* release(ticket: string): Steps<void> {
  stopBeating(ticket);
  // Until it is gone, a blocking write must know it for one that it may remove.
  ours.set(ticket, { canRestart: true });
  yield* removeTicket(ticket);
  ours.delete(ticket);
}

function releaseAll(): void {
  for (const ticket of [...ours.keys()]) runSync(release(ticket));
}
