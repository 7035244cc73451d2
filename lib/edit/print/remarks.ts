// The comments around each old entry, as they are to be written. They start as the text has them, and handover.ts
// changes those whose neighbours go or move.
import { entryOf } from "../../base/values/maps.js";
import { type Comments, NO_TAIL, spaceAfter, spaceBefore } from "../syntax/gaps.js";
import type { Entry, Part } from "../syntax/tree.js";
import type { Page, Remarks } from "./page.js";
import { indentOf } from "./style.js";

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
