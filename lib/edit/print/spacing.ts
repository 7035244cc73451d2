// The space between entries once some have gone and others have come.
import type { Entry } from "../syntax/tree.js";
import type { Placed } from "./order.js";
import type { Page } from "./page.js";
import { remarksOf } from "./remarks.js";

/** The place of an old entry. */
export interface Slot {
  start: number;
  gap: string;
}

export function slotsOf(page: Page, entries: Entry[]): Slot[] {
  return entries.map((entry) => ({ start: entry.start, gap: remarksOf(page, entry).gap }));
}

export interface Gaps {
  /** The gap before each thing. It is `undefined` where a new one is needed. */
  before: (string | undefined)[];
  /** Comments that stood apart, after the last thing. */
  rest: string;
}

/** The gaps of slots that nothing takes close up, and the comments in them stay. */
export function gapsOf(slots: Slot[], things: Placed[]): Gaps {
  const taken = new Set(things.map(({ slot }) => slot));
  const gaps = new Map<number | undefined, string>();
  // What the slots since the last taken one have left: their comments, and the blank space after those.
  let comments = "";
  let blank: string | undefined;
  for (const { start, gap } of slots) {
    const joined = blank === undefined ? gap : closeUp(blank, gap, gaps.size === 0 && comments === "");
    const commentsEnd = joined.trimEnd().length;
    comments += joined.slice(0, commentsEnd);
    blank = joined.slice(commentsEnd);
    if (!taken.has(start)) continue;
    gaps.set(start, comments + blank);
    [comments, blank] = ["", undefined];
  }
  const before = things.map(({ slot }) => gaps.get(slot));
  if (!things.length || before[0] !== undefined) return { before, rest: comments };

  // Something new at the start takes the first gap, and what had that is then spaced like something new.
  const [firstSlot] = gaps.keys();
  if (firstSlot === undefined)
    return { before: before.with(0, blank === undefined ? undefined : comments + blank), rest: "" };
  before[things.findIndex(({ slot }) => slot === firstSlot)] = undefined;
  before[0] = gaps.get(firstSlot);
  return { before, rest: comments };
}

/** One gap in place of the two around an entry that goes. `first` is blank. Blank lines do not add up. */
export function closeUp(first: string, second: string, isAtStart: boolean): string {
  if (!second.includes("\n")) return first;
  if (!first.includes("\n")) return isAtStart && !second.trim() ? first : second;
  const upper = lineEndsOf(first);
  return upper + second.replace(isAtStart || hasBlankLine(upper) ? /^\s*\n/ : /^[^\n]*\n/, "");
}

/** A gap without the indentation that it ends in. */
export function lineEndsOf(gap: string): string {
  return gap.slice(0, gap.lastIndexOf("\n") + 1);
}

/** A gap with whole lines put in before its indentation. If they start with a blank line, the two do not add up. */
export function withAbove(gap: string, above: string, isFirst = false): string {
  if (!above) return gap;
  const upper = lineEndsOf(gap);
  if (!upper) return gap;
  const isApart = isFirst || /\n[ \t\r]*\n$/.test(upper);
  return upper + (isApart ? above.replace(/^\s*\n/, "") : above) + gap.slice(upper.length);
}

export function hasBlankLine(gap: string): boolean {
  return /\n[ \t\r]*\n/.test(gap);
}
