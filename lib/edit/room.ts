// Editing takes far more memory than loading, and a heap that runs out ends the process. So the need is estimated first.
import { MigrateError } from "../base/error.js";
import { getOwn } from "../base/values/table.js";
import { isContainer } from "./syntax/tree.js";

/** Bytes of heap for each value of a document that is copied to be changed, checked and written. */
const FOR_COPIES = 400;
/** What an edit needs besides for each value that is new in its place, to find out which old one it is. */
const FOR_MATCHING = 600;
const USUAL_HEAP = 2 ** 31;
// Any heap has this much.
const TRIFLE = 2 ** 22;

export function hasRoomFor(bytes: number): boolean {
  if (bytes < TRIFLE) return true;
  const heap = globalThis.process?.getBuiltinModule?.("node:v8").getHeapStatistics().heap_size_limit ?? USUAL_HEAP;
  // The rest is for the program and the garbage collector.
  return bytes < (heap * 2) / 3;
}

/** `bytes` is what the edit needs if little changes. */
export function hasRoomToEdit(bytes: number, before: unknown, after: unknown): boolean {
  // Counting takes time, and most documents have room to spare.
  if (hasRoomFor(2 * bytes)) return true;
  return hasRoomFor(bytes + FOR_MATCHING * countChanged(before, after));
}

/** How many values of `after` are not in the same place in `before`. */
function countChanged(before: unknown, after: unknown): number {
  if (!isContainer(after)) return before === after ? 0 : 1;
  let count = isContainer(before) ? 0 : 1;
  for (const [key, part] of Array.isArray(after) ? after.entries() : Object.entries(after))
    count += countChanged(getOwn(before, key), part);
  return count;
}

export function checkRoomToCopy(values: number): void {
  if (!hasRoomFor(values * FOR_COPIES)) throw noRoom();
}

export function noRoom(): MigrateError {
  const advice = "Give Node a larger heap (--max-old-space-size), or write it afresh with saveFile or serialize.";
  return new MigrateError(`The document is too large to edit in this program's memory. ${advice}`, { code: "limit" });
}

export function countValues(value: unknown): number {
  let count = 1;
  if (isContainer(value))
    for (const part of Array.isArray(value) ? value : Object.values(value)) count += countValues(part);
  return count;
}
