// The space between entries once some have gone and others have come.
import type { Entry } from "../syntax/tree.js";
import { spaceBefore } from "./gaps.js";
import type { Placed } from "./order.js";

/** The place of an old entry. */
export interface Slot {
  start: number;
  gap: string;
}

export function slotsOf(text: string, entries: Entry[]): Slot[] {
  return entries.map((entry) => ({ start: entry.start, gap: spaceBefore(text, entry).gap }));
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
  let comments = "";
  let spare: string | undefined;
  for (const { start, gap } of slots) {
    spare = spare === undefined ? gap : closeUp(spare, gap, !gaps.size);
    const space = spare.trimEnd().length;
    [comments, spare] = [comments + spare.slice(0, space), spare.slice(space)];
    if (!taken.has(start)) continue;
    gaps.set(start, comments + spare);
    [comments, spare] = ["", undefined];
  }
  const before = things.map(({ slot }) => gaps.get(slot));
  if (!things.length || before[0] !== undefined) return { before, rest: comments };
  if (!gaps.size) return { before: before.with(0, spare === undefined ? undefined : comments + spare), rest: "" };
  // Something new at the start takes the first gap, and what had that is then spaced like something new.
  const [first, gap] = gaps.entries().next().value as [number, string];
  return {
    before: before
      .with(
        things.findIndex(({ slot }) => slot === first),
        undefined,
      )
      .with(0, gap),
    rest: comments,
  };
}

/** One gap in place of the two around an entry that goes. `first` is blank. Blank lines do not add up. */
function closeUp(first: string, second: string, isAtStart: boolean): string {
  if (!second.includes("\n")) return first;
  if (!first.includes("\n")) return isAtStart && !second.trim() ? first : second;
  const upper = lineEndsOf(first);
  return upper + second.replace(isAtStart || hasBlankLine(upper) ? /^\s*\n/ : /^[^\n]*\n/, "");
}

/** A gap without the indentation that it ends in. */
export function lineEndsOf(gap: string): string {
  return gap.slice(0, gap.lastIndexOf("\n") + 1);
}

export function hasBlankLine(gap: string): boolean {
  return /\n[ \t\r]*\n/.test(gap);
}
