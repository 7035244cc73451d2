// A file that is mounted singly can only be written in place, and such a write can be cut short. So the old and the new
// bytes first go to a journal, two files beside it. While that exists, a half-written file is read as its old bytes.
import type { Stats } from "node:fs";
import { MigrateError } from "../base/error.js";
import { io, type ReadOptions, readFile } from "./io.js";
import { namedAfter } from "./paths.js";
import { readAll } from "./read.js";
import { call, type Steps, tolerating } from "./steps.js";

export interface Journal<Entry = Uint8Array> {
  before: Entry;
  after: Entry;
}

/** `before` is made last and removed first, so there is a journal for just as long as that file exists. */
export function journalPaths(target: string): Journal<string> {
  return { before: namedAfter(target, "", ".try-migrate.old"), after: namedAfter(target, "", ".try-migrate.new") };
}

const MOST_READS = 20;

/** A file's content as of its last finished write. Readers take no lock, so a write may begin or end meanwhile. */
export function* readWhole(path: string, options: ReadOptions): Steps<Uint8Array> {
  for (let reads = 0; reads < MOST_READS; reads++) {
    const file = yield* tolerating(fileBehind(path));
    if (!file?.stats.isFile()) return yield* readFile(path, options);
    // A write that is under way by now has its journal, and one that begins later changes the file's time.
    const journal = yield* io("read", path, readJournal(file.target));
    const bytes = yield* readFile(path, options);
    if (isWrittenInto(file.stats, yield* tolerating(call("lstat", file.target)))) continue;
    return journal && stateOf(bytes, journal) === "half-written" ? journal.before : bytes;
  }
  throw new MigrateError("The file keeps changing while it is read.", { code: "conflict", path });
}

/** Only a link needs `realpath`, which asks the system about every folder on the way. */
function* fileBehind(path: string): Steps<{ target: string; stats: Stats }> {
  const stats = yield* call("lstat", path);
  if (!stats.isSymbolicLink()) return { target: path, stats };
  const target = yield* call("realpath", path);
  return { target, stats: yield* call("lstat", target) };
}

/** A file that was replaced or removed is no such case: its reader still had the whole of it. */
function isWrittenInto(earlier: Stats, now: Stats | undefined): boolean {
  return now?.ino === earlier.ino && (now.mtimeMs !== earlier.mtimeMs || now.size !== earlier.size);
}

export function* readJournal(target: string): Steps<Journal | undefined> {
  const paths = journalPaths(target);
  // Every load asks this, and an error for the absent file would take as long as loading a small one.
  const entry = yield* tolerating(call("lstat", paths.before, { throwIfNoEntry: false }));
  if (!entry?.isFile()) return undefined;
  // In a folder such as /tmp anyone can make these files, and so could choose what a reader gets.
  const file = yield* tolerating(call("lstat", target));
  if (![0, process.geteuid?.(), file?.uid].includes(entry.uid)) return undefined;
  // A writer that is just finishing removes them at any moment.
  const before = yield* tolerating(readAll(paths.before), "ENOENT");
  const after = yield* tolerating(readAll(paths.after), "ENOENT");
  return before && after && { before, after };
}

export function* removeJournal(target: string): Steps<void> {
  const { before, after } = journalPaths(target);
  yield* tolerating(call("unlink", before), "ENOENT");
  yield* tolerating(call("unlink", after), "ENOENT");
}

/** What a file holds: one of the journal's contents, a mixture of the two, or something that was written since. */
export function stateOf(bytes: Uint8Array, { before, after }: Journal): "whole" | "half-written" | "other" {
  if (Buffer.compare(bytes, before) === 0 || Buffer.compare(bytes, after) === 0) return "whole";
  const [shortest, longest] = [Math.min(before.length, after.length), Math.max(before.length, after.length)];
  if (bytes.length < shortest || bytes.length > longest) return "other";
  // Zeros are the padding of a write, or blocks that a power cut left empty.
  return bytes.every((byte, at) => byte === before[at] || byte === after[at] || byte === 0) ? "half-written" : "other";
}
