// Divides the space, commas and comments between two entries, and says whose each comment is:
//
//   "a", # the tail of "a"
//
//   # in the gap, because a blank line follows
//
//   # above "b"
//   /* the lead of "b" */ "b",
import type { Entry } from "./tree.js";

/** What follows an entry on its line, and travels with it. */
export interface Tail {
  beforeComma: string;
  hasComma: boolean;
  afterComma: string;
}

export interface Between {
  tail: Tail;
  /** Line ends, indentation and comments that stand apart. It belongs to the place, not to an entry. */
  gap: string;
  /** The whole lines of comments directly above the next entry. They go before the indentation that ends the gap. */
  above: string;
  /** The comments before the next entry on its line. */
  lead: string;
  /** A comma that starts the next entry's line, up to that entry. */
  comma: string;
}

/** What travels with an entry: its own tail, and what the space before it holds. */
export type Comments = Omit<Between, "gap">;

export const NO_TAIL: Tail = { beforeComma: "", hasComma: false, afterComma: "" };

export const LICENCE = /SPDX-|\bcopyright\b|©|\blicen[cs]ed\b|\blicen[cs]e:/i;

const BARE_COMMA: Tail = { ...NO_TAIL, hasComma: true };

// Most spaces hold no comment.
const PLAIN = /^(?:\r?\n\s*)?$/;
const PLAIN_WITH_COMMA = /^,(?:\r?\n\s*| ?)$/;
const COMMENT = /(?:#|\/\/)[^\r\n]*|\/\*[\s\S]*?\*\//g;

export function commentsIn(space: string): string[] {
  return space.match(COMMENT) ?? [];
}

/** Whether the rest of the line is lost to a comment. */
export function endsInLineComment(space: string): boolean {
  const last = commentsIn(space).at(-1);
  return last !== undefined && !last.startsWith("/*") && space.endsWith(last);
}

export function divide(space: string, hasNext: boolean): Between {
  if (PLAIN.test(space)) return { tail: NO_TAIL, gap: space, above: "", lead: "", comma: "" };
  if (PLAIN_WITH_COMMA.test(space)) return { tail: BARE_COMMA, gap: space.slice(1), above: "", lead: "", comma: "" };
  // In the mask, a comma or a line end inside a comment is not taken for one outside.
  const mask = masked(space);
  const comma = mask.indexOf(",");
  const lastLine = mask.lastIndexOf("\n") + 1;
  const commaLeads = hasNext && lastLine > 0 && comma >= lastLine;
  const hasComma = comma >= 0 && !commaLeads;

  const afterComma = hasComma ? comma + 1 : 0;
  let tailEnd = mask.indexOf("\n", afterComma);
  const endsLine = tailEnd >= 0;
  if (!endsLine) tailEnd = hasNext ? afterComma : mask.trimEnd().length;
  else if (mask[tailEnd - 1] === "\r") tailEnd--;
  // A comma that has to be added goes before a comment that ends the line.
  const placeForComma = endsLine || endsInLineComment(space.slice(0, tailEnd)) ? 0 : tailEnd;
  const commaAt = hasComma ? comma : placeForComma;

  const lineStart = hasNext ? Math.max(lastLine, tailEnd) : mask.length;
  const aboveStart = hasNext ? startOfAbove(mask, lineStart, tailEnd) : lineStart;
  const leadStart = mask.length - mask.slice(lineStart).trimStart().length;
  const leadEnd = commaLeads ? comma : mask.length;
  return {
    tail: {
      beforeComma: space.slice(0, commaAt),
      hasComma,
      afterComma: space.slice(hasComma ? comma + 1 : commaAt, tailEnd),
    },
    gap: space.slice(tailEnd, aboveStart) + space.slice(lineStart, leadStart),
    above: space.slice(aboveStart, lineStart),
    lead: space.slice(leadStart, leadEnd),
    comma: space.slice(leadEnd),
  };
}

function masked(space: string): string {
  return space.replace(COMMENT, (comment) => "#".repeat(comment.length));
}

/** Goes up from an entry's line for as long as lines hold comments. */
function startOfAbove(mask: string, lineStart: number, tailEnd: number): number {
  let start = lineStart;
  while (start > tailEnd) {
    const lineAbove = start > 1 ? mask.lastIndexOf("\n", start - 2) + 1 : 0;
    if (lineAbove <= tailEnd || !mask.slice(lineAbove, start).includes("#")) break;
    start = lineAbove;
  }
  return start;
}

export function spaceBefore(text: string, entry: Entry): Between {
  return divide(text.slice(entry.from, entry.start), true);
}

export function spaceAfter(text: string, entry: Entry): Between {
  return divide(text.slice(entry.end, entry.to), !entry.isLast);
}

/** The lines of comments that a gap starts with, directly below an entry. Each has its line end before it. */
export function linesBelow(gap: string): string {
  const lines = gap.slice(0, masked(gap).search(/\r?\n(?![ \t]*#)|$/));
  return lines.trim() ? lines : "";
}

export function tailText({ beforeComma, afterComma }: Tail, hasComma = false): string {
  return beforeComma + (hasComma ? "," : "") + afterComma;
}

/** The indentation of what follows a gap, if the gap starts a line. */
export function indentAfter(gap: string): string | undefined {
  const lineStart = gap.lastIndexOf("\n") + 1;
  return lineStart ? /^[ \t]*/.exec(gap.slice(lineStart))?.[0] : undefined;
}
