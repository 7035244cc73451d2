// The comments around each old entry, as they are to be written. They start as the text has them, and handover.ts
// changes those whose neighbours go or move.
import { entryOf } from "../../base/values/maps.js";
import { type Comments, commentsIn, NO_TAIL, spaceAfter, spaceBefore, tailText } from "../syntax/gaps.js";
import type { Entry, Part } from "../syntax/tree.js";
import type { Page, Remarks } from "./page.js";
import { indentOf, separatorOf } from "./style.js";

export const NO_COMMENTS: Comments = { above: "", lead: "", comma: "", tail: NO_TAIL };

export function remarksOf(page: Page, entry: Entry): Remarks {
  return entryOf(page.remarks, entry, () => {
    const { gap, above, lead, comma } = spaceBefore(page.text, entry);
    return { gap, above, lead, comma, tail: spaceAfter(page.text, entry).tail };
  });
}

/** The gap after the last entry of a table or array. */
export function closingOf(page: Page, owner: Part): string {
  const last = owner.entries?.at(-1);
  return page.closings.get(owner) ?? (last ? spaceAfter(page.text, last).gap : "");
}

/** Where a value was written, or its header. */
export function placeOf(part: Part | undefined): Entry | undefined {
  return part?.entry ?? part?.header;
}

/** The comments of a value's old entry or header, for a line with this indentation. */
export function commentsOf(page: Page, origin: Part | undefined, indent: string): Comments {
  const entry = placeOf(origin);
  if (!entry) return NO_COMMENTS;
  const { above, lead, comma, tail } = remarksOf(page, entry);
  if (!above && !lead && !tail.afterComma) return { above, lead, comma, tail };
  const from = indentOf(page, entry);
  return {
    above: reindentLines(above, from, indent),
    lead: reindent(lead, from, indent),
    comma,
    tail: { ...tail, afterComma: reindent(tail.afterComma, from, indent) },
  };
}

/** Changes the indentation of every line but the first. */
export function reindent(text: string, from: string, to: string): string {
  return from === to ? text : text.replace(new RegExp(`\n${from}(?=[^\r\n])`, "g"), `\n${to}`);
}

export function reindentLines(lines: string, from: string, to: string): string {
  return reindent(`\n${lines}`, from, to).slice(1);
}

export function takeComments(page: Page, entry: Entry): string[] {
  const remarks = remarksOf(page, entry);
  const comments = [remarks.above, remarks.lead, separatorOf(page, entry), tailText(remarks.tail)].flatMap(commentsIn);
  Object.assign(remarks, NO_COMMENTS);
  return comments;
}

export function linesOf(page: Page, entry: Entry, comments: string[]): string {
  return comments.map((comment) => indentOf(page, entry) + comment + page.lineEnd).join("");
}

export function putAbove(page: Page, entry: Entry, comments: string[]): void {
  if (comments.length) putLinesAbove(page, entry, linesOf(page, entry, comments));
}

export function putLinesAbove(page: Page, entry: Entry, lines: string): void {
  const remarks = remarksOf(page, entry);
  remarks.above = lines + remarks.above;
}

/** Adds to what follows an entry: a comment on its line, or lines below it. */
export function putAfter(page: Page, entry: Entry, text: string): void {
  const remarks = remarksOf(page, entry);
  remarks.tail = { ...remarks.tail, afterComma: remarks.tail.afterComma + text };
}

/** The gap that follows the entry at an index: the next one's, or else the closing one. */
export function gapAfter(page: Page, entries: Entry[], index: number): string {
  const next = entries[index + 1];
  return next ? remarksOf(page, next).gap : closingOf(page, (entries[index] as Entry).owner);
}

export function setGapAfter(page: Page, entries: Entry[], index: number, gap: string): void {
  const next = entries[index + 1];
  if (next) remarksOf(page, next).gap = gap;
  else page.closings.set((entries[index] as Entry).owner, gap);
}
