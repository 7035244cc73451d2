// A lock is a folder beside the file. In it each writer has a numbered ticket, a folder too, and the lowest holds the
// lock. No ticket's name is ever used again, so removing a dead writer's cannot harm a live one's.
import { randomUUID } from "node:crypto";
import { constants, type Stats } from "node:fs";
import { dirname } from "node:path";
import { type Access, copyAccess } from "../access.js";
import { inside, namedAfter } from "../paths.js";
import { call, codeOf, persisting, type Steps, tolerating } from "../steps.js";
import { type Owner, thisOwner } from "./owner.js";

export const LOCK_ENDING = ".try-migrate.lock";

export interface Ticket {
  path: string;
  number: number;
  owner: Owner;
}

export function lockOf(target: string): string {
  return namedAfter(target, ".", LOCK_ENDING);
}

export function newTicket(lock: string, number: number): Ticket {
  const owner = thisOwner();
  const name = [number, owner.realm, owner.id, owner.start, randomUUID().slice(-12)].join("-");
  return { path: inside(lock, name), number, owner };
}

/** The holder's comes first. */
export function* ticketsIn(lock: string): Steps<Ticket[]> {
  const names = (yield* tolerating(call("readdir", lock), "ENOENT", "EACCES", "EPERM")) ?? [];
  return names
    .sort()
    .map((name) => ticketNamed(lock, name))
    .filter((ticket) => ticket !== undefined)
    .sort((a, b) => a.number - b.number);
}

/** Reads a name that `newTicket` made. */
function ticketNamed(lock: string, name: string): Ticket | undefined {
  const [, number, realm, id, start] = /^(\d+)-(\w+)-(\d+)-(\d+)-\w+$/.exec(name) ?? [];
  if (!realm) return undefined;
  return { path: inside(lock, name), number: Number(number), owner: { realm, id: Number(id), start: Number(start) } };
}

const STICKY = 0o1000;

/** Puts a ticket into its lock. False if that must wait, because the lock has just gone or is closed to this user. */
export function* addTicket({ path }: Ticket): Steps<boolean> {
  const lock = dirname(path);
  const around = yield* call("lstat", dirname(lock));
  const isNew = yield* makeUnlessThere(lock, around);
  try {
    const found = yield* call("lstat", lock);
    if (!found.isDirectory()) throw new Error("something that is no folder has the name of its lock");
    // In a folder such as /tmp, another user's lock is no place to write: they could swap what we put there.
    if (isNew || !(around.mode & STICKY) || found.uid === process.geteuid?.()) {
      yield* makeFolder(path, around);
      return true;
    }
  } catch (error) {
    if (!["ENOENT", "EACCES", "EPERM"].includes(codeOf(error))) throw error;
  }
  // This clears an empty lock. Its EACCES says that the file's own folder is read-only, so waiting is of no use.
  yield* tolerating(call("rmdir", lock), "ENOENT", "ENOTEMPTY", "EEXIST", "EPERM");
  return false;
}

/**
 * The folder of a ticket for copies of the file. Git never looks into one named `.git`, so it cannot stage the copy of a
 * file that it is told to ignore. A `.gitignore` would not do: git may list the folder before that file is complete.
 */
export function* temporaryFolderIn(ticket: string): Steps<string> {
  const path = inside(ticket, ".git");
  yield* makeUnlessThere(path, yield* call("lstat", ticket));
  return path;
}

/** Says whether it made the folder. */
function* makeUnlessThere(path: string, around: Stats): Steps<boolean> {
  try {
    yield* persisting(() => makeFolder(path, around));
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  }
}

/**
 * Makes a folder with the rights of the one around the file: whoever may replace the file must be able to queue for it,
 * and to clear up after a killed writer.
 */
function* makeFolder(path: string, { uid, gid, mode }: Stats): Steps<void> {
  yield* call("mkdir", path);
  const isShared = !(mode & STICKY) && (uid !== process.geteuid?.() || mode & 0o022);
  if (isShared) yield* tolerating(share(path, { uid, gid, mode: mode | 0o700 }));
}

function* share(folder: string, access: Access): Steps<void> {
  const fd = yield* call("open", folder, constants.O_DIRECTORY | constants.O_NOFOLLOW);
  yield* tolerating(copyAccess(fd, access));
  yield* call("close", fd);
}

/** Removes a ticket with the temporary files in it, and the lock with its last ticket. Says whether the ticket is gone. */
export function* removeTicket(path: string): Steps<boolean> {
  try {
    yield* persisting(() => call("rm", path, { recursive: true, force: true }));
  } catch {
    return false;
  }
  yield* tolerating(call("rmdir", dirname(path)));
  return true;
}
