// Editing takes far more memory than loading, and a heap that runs out ends the process. So the need is estimated first.
import { MigrateError } from "../base/error.js";
import { isContainer } from "./syntax/tree.js";

/** Bytes of heap for each value of a document that is copied to be changed, checked and written. */
const FOR_COPIES = 400;
const USUAL_HEAP = 2 ** 31;
// Any heap has this much.
const TRIFLE = 2 ** 22;

export function hasRoomFor(bytes: number): boolean {
  if (bytes < TRIFLE) return true;
  const heap = globalThis.process?.getBuiltinModule?.("node:v8").getHeapStatistics().heap_size_limit ?? USUAL_HEAP;
  // The rest is for the program and the garbage collector.
  return bytes < (heap * 2) / 3;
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
