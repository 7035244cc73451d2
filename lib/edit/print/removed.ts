// The comments of entries that go. Deleted are only the one after an entry whose whole line goes, and those above an
// entry that ends its *group*: a run of entries with no blank line or comment between them.
import { commentsIn, LICENCE, NO_TAIL } from "../syntax/gaps.js";
import type { Entry, Part } from "../syntax/tree.js";
import { type Handover, keepsItsPlace, lifeOf } from "./outline.js";
import { type Page, textOf } from "./page.js";
import { gapAfter, putAfter, putLinesAbove, reindentLines, remarksOf, setGapAfter } from "./remarks.js";
import { hasBlankLine, withAbove } from "./spacing.js";
import { indentOf } from "./style.js";

export function groupsOf(state: Handover, entries: Entry[]): Entry[][] {
  const groups: Entry[][] = [];
  for (const entry of entries) {
    const { gap, above } = remarksOf(state.page, entry);
    const isApart = above !== "" || hasBlankLine(gap) || gap.trim() !== "";
    const group = groups.at(-1);
    if (group && !isApart) group.push(entry);
    else groups.push([entry]);
  }
  return groups;
}

/** If the first entry of a group goes, the comments above it may be about the whole group. */
export function handOverHeading(state: Handover, group: Entry[]): void {
  const { page, lives } = state;
  const first = group[0] as Entry;
  const { above } = remarksOf(page, first);
  // An item that stands in for one of these must not be written with its comments.
  for (const entry of group) {
    if (!lifeOf(state, entry)) Object.assign(remarksOf(page, entry), { above: "", lead: "", tail: NO_TAIL });
  }
  if (!above || lifeOf(state, first)) return;

  // `a.x` and `a.y`, or `[a]` and `[a.b]`, are one entry if all of `a` goes.
  const lost = lostPartOf(state, first);
  const endsGroup = group.every((entry) => !lives.has(entry) && lostPartOf(state, entry) === lost);
  const lines = endsGroup ? lastingLines(above) : above;
  const heir = group.find((entry) => lives.get(entry)?.slot !== undefined) ?? group.find((entry) => lives.has(entry));
  if (!heir) leaveInPlace(page, first, lines);
  else putLinesAbove(page, heir, reindentLines(lines, indentOf(page, first), indentOf(page, heir)));
}

/** The outermost part that goes with an entry. */
function lostPartOf({ fates }: Handover, { part }: Entry): Part {
  let lost = part;
  while (lost.parent && !fates.has(lost.parent)) lost = lost.parent;
  return lost;
}

/** Comments that show by their own text that they are not about the entry below them. */
const LASTING = [
  // A setting that is commented out: `port = 80`, `"port": 80`, `[server]`, `"item",` or the `],` that closes one.
  /^(?:[\w.-]|"[^"]*"|'[^']*')+\s*=\s*\S/,
  /^"[^"]*"\s*(?::|,|$)/,
  /^'[^']*'\s*(?:,|$)/,
  /^\[+[^\s\]]+\]+$/,
  /^[\]}],?$/,
  // A heading with a rule: `--- Network ---`.
  /^[-=#*~_/─━═]{3}|[-=#*~_─━═]{3}$/,
  LICENCE,
];

/** Of the lines above an entry that goes, those that outlive it: up to the last that is plainly about something else. */
function lastingLines(above: string): string {
  let [at, end] = [0, 0];
  for (const comment of commentsIn(above)) {
    at = above.indexOf(comment, at) + comment.length;
    const text = comment.replace(/^(?:#|\/\/|\/\*+)|\*\/$/g, "").trim();
    if (LASTING.some((pattern) => pattern.test(text))) end = at;
  }
  if (!end) return "";
  const lineEnd = /\r?\n/.exec(above.slice(end))?.[0];
  return above.slice(0, end) + lineEnd;
}

export function leaveInPlace(page: Page, entry: Entry, lines: string): void {
  const remarks = remarksOf(page, entry);
  remarks.gap = withAbove(remarks.gap, lines);
}

/** The comment at the end of a line that an entry shares, with others or with the opening bracket, is the line's. */
export function handOverLineComments(state: Handover, entries: Entry[]): void {
  const { page } = state;
  let line: Entry[] = [];
  let isBracketLine = true;
  for (const [index, entry] of entries.entries()) {
    const remarks = remarksOf(page, entry);
    if (remarks.gap.includes("\n") || textOf(page, entry)?.includes("\n")) [line, isBracketLine] = [[], false];
    line.push(entry);
    const comment = remarks.tail.afterComma;
    if (!comment.trim() || keepsItsPlace(state, entry)) continue;
    const heir = lastOfLine(state, line);
    const staysInPlace =
      !heir && isBracketLine && !state.lives.has(entry) && gapAfter(page, entries, index).includes("\n");
    if (!heir && !staysInPlace) continue;
    remarks.tail = { ...remarks.tail, afterComma: "" };
    if (heir) putAfter(page, heir, comment);
    else setGapAfter(page, entries, index, comment + gapAfter(page, entries, index));
  }
}

/** Of the entries of one line, the last that is written on it again, in whichever order. Or else the last that lives. */
function lastOfLine(state: Handover, line: Entry[]): Entry | undefined {
  const bySlot = new Map(line.map((entry) => [lifeOf(state, entry)?.slot, entry]));
  const lastTaken = line.findLast(({ start }) => bySlot.has(start));
  return lastTaken ? bySlot.get(lastTaken.start) : line.findLast((entry) => lifeOf(state, entry));
}
