// Divides the space, commas and comments between two entries, and says whose each comment is:
//
//   "a", # the tail of "a"
//
//   # in the gap, because a blank line follows
//
//   # the lead of "b"
//   "b",
import type { Entry } from "../syntax/tree.js";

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
  /** The comments directly above or before the next entry, which travel with it. */
  lead: string;
  /** A comma that starts the next entry's line, up to that entry. */
  comma: string;
}

export const NO_TAIL: Tail = { beforeComma: "", hasComma: false, afterComma: "" };

const PLAIN = /^(?:\r?\n\s*)?$/;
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
  if (PLAIN.test(space)) return { tail: NO_TAIL, gap: space, lead: "", comma: "" };
  // In the mask, a comma or a line end inside a comment is not taken for one outside.
  const mask = space.replace(COMMENT, (comment) => "#".repeat(comment.length));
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

  const leadStart = hasNext ? startOfLead(mask, tailEnd) : mask.length;
  const leadEnd = commaLeads ? comma : mask.length;
  return {
    tail: {
      beforeComma: space.slice(0, commaAt),
      hasComma,
      afterComma: space.slice(hasComma ? comma + 1 : commaAt, tailEnd),
    },
    gap: space.slice(tailEnd, leadStart),
    lead: space.slice(leadStart, leadEnd),
    comma: space.slice(leadEnd),
  };
}

/** Goes up from the last line for as long as lines hold comments, and then past the indentation. */
function startOfLead(mask: string, tailEnd: number): number {
  let start = Math.max(mask.lastIndexOf("\n") + 1, tailEnd);
  while (start > tailEnd) {
    const lineAbove = start > 1 ? mask.lastIndexOf("\n", start - 2) + 1 : 0;
    if (lineAbove <= tailEnd || !mask.slice(lineAbove, start).includes("#")) break;
    start = lineAbove;
  }
  while (/\s/.test(mask[start] ?? "")) start++;
  return start;
}

export function spaceBefore(text: string, entry: Entry): Between {
  return divide(text.slice(entry.from, entry.start), true);
}

export function spaceAfter(text: string, entry: Entry): Between {
  return divide(text.slice(entry.end, entry.to), !entry.isLast);
}

export function tailText({ beforeComma, afterComma }: Tail, hasComma = false): string {
  return beforeComma + (hasComma ? "," : "") + afterComma;
}

/** The indentation of what follows a gap, if the gap starts a line. */
export function indentAfter(gap: string): string | undefined {
  const lineStart = gap.lastIndexOf("\n") + 1;
  return lineStart ? /^[ \t]*/.exec(gap.slice(lineStart))?.[0] : undefined;
}
