// Whether something new fits on one line.
import { isContainer } from "../syntax/tree.js";
import type { Page } from "./page.js";
import { once } from "./style.js";

const NARROWEST = 80;
const WIDEST = 120;

/** Whether a value that starts in this column would pass the file's usual width. */
export function isTooWide(page: Page, value: unknown, column: number): boolean {
  if (lengthUpTo(NARROWEST - column, value) <= NARROWEST - column) return false;
  const room = once(page, page.root, "width", () => usualWidth(page.text)) - column;
  return lengthUpTo(room, value) > room;
}

/** The length that nearly all lines keep to. One long URL does not widen a file. */
function usualWidth(text: string): number {
  const lengths = Uint32Array.from(text.split(/\r?\n/), (line) => line.length).sort();
  const usual = lengths[Math.floor(0.95 * (lengths.length - 1))] ?? 0;
  return Math.min(Math.max(usual, NARROWEST), WIDEST);
}

/** About how long a value is on one line. Counting stops once it is past `most`. */
function lengthUpTo(most: number, value: unknown): number {
  if (!isContainer(value)) return typeof value === "string" ? value.length + 2 : String(value).length;
  const isList = Array.isArray(value);
  let length = isList ? 0 : 2;
  for (const [key, part] of isList ? value.entries() : Object.entries(value)) {
    if (length > most) break;
    // Two for the comma and space after it, or for the brackets.
    length += 2 + (isList ? 0 : `${key} = `.length);
    length += lengthUpTo(most - length, part);
  }
  return length;
}
