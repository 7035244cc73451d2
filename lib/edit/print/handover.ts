// Decides what becomes of each comment whose entry goes or moves, before anything is written.
//
// A comment is deleted only with an entry that it plainly belongs to: the one after an entry whose whole line goes, and
// those above an entry that ends its *group*, which is a run of entries with no blank line or comment between them.
// Any other is handed to the nearest entry that lives, or stays in its place.
import { entryOf } from "../../base/values/maps.js";
import { commentsIn, linesBelow, NO_TAIL, spaceBefore, tailText } from "../syntax/gaps.js";
import { type Entry, isContainer, type Part } from "../syntax/tree.js";
import { lastingLines } from "./lasting.js";
import type { Life, Outline } from "./outline.js";
import { type Page, textOf, valueTextOf } from "./page.js";
import { closingOf, NO_COMMENTS, reindentLines, remarksOf } from "./remarks.js";
import type { Row } from "./rows.js";
import { closeUp, hasBlankLine, lineEndsOf, withAbove } from "./spacing.js";
import { indentOf, separatorOf } from "./style.js";

export interface Handover extends Outline {
  page: Page;
  /** The old parts that are somewhere in the new document. */
  fates: Map<Part, unknown>;
}

/** What is left of a table or array that is not written again. */
interface Remains {
  /** The first entry in it, at any depth, that is written elsewhere. It has taken the comments around it. */
  heir?: Entry | undefined;
  /** Without an heir, the comments that do not plainly belong to any one entry in it. */
  comments: string[];
}

const NOTHING: Remains = { comments: [] };

/** Hands over the comments under the header of `owner`, or in its brackets. */
export function handOverIn(state: Handover, owner: Part): Remains {
  const { page, containers } = state;
  const fate = containers.get(owner);
  if (fate === "copied" || !isContainer(owner.value)) return NOTHING;
  const entries = owner.entries ?? [];
  if (fate && entries.every((entry) => keepsItsPlace(state, entry))) {
    for (const entry of entries) handOverInside(state, entry);
    return NOTHING;
  }
  const groups = groupsOf(state, entries);
  const heirs = new Map(entries.map((entry) => [entry, handOverInside(state, entry)]));
  const runs = runsThatMove(state, entries);
  const isDeserted = entries.every((entry) => lifeOf(state, entry)?.slot === undefined);
  for (const run of runs) takeLinesBelow(page, entries, run, isDeserted);
  handOverLineComments(state, entries);
  for (const group of groups) handOverHeading(state, group);
  keepTogether(state, entries, runs);
  return fate ? NOTHING : dissolve(page, owner, heirs);
}

/** Hands over the comments of a TOML text's headers, and those under them. */
export function handOverSections(state: Handover, tables: Part[]): void {
  const headers = tables.map((table) => table.header as Entry);
  const groups = groupsOf(state, headers);
  for (const header of headers) {
    const remains = handOverIn(state, header.part);
    // A table may live on in the tables inside it, which have headers of their own.
    const isGone = !lifeOf(state, header) && !remains.heir;
    if (isGone && hasLivingParts(state, header.part)) {
      leaveInPlace(
        state.page,
        header,
        linesOf(state.page, header, [...takeComments(state.page, header), ...remains.comments]),
      );
    } else inherit(state, header, remains);
  }
  for (const group of groups) handOverHeading(state, group);
}

function hasLivingParts({ fates }: Handover, table: Part): boolean {
  const search = (part: Part): boolean => fates.has(part) || [...(part.parts?.values() ?? [])].some(search);
  return search(table);
}

/** An entry whose place another item takes does not live. */
function lifeOf({ lives }: Handover, entry: Entry): Life | undefined {
  const life = lives.get(entry);
  return life?.target.isStandIn ? undefined : life;
}

function keepsItsPlace(state: Handover, entry: Entry): boolean {
  return lifeOf(state, entry)?.slot === entry.start;
}

/** Hands over what is in an entry's value. Gives the first entry that lives, of itself and those inside it. */
export function handOverInside(state: Handover, entry: Entry): Entry | undefined {
  const life = lifeOf(state, entry);
  // Between a key and its value there is room for a comment, but not in an item or a header.
  if (life && entry.keys.length && typeof life.target.key === "number") {
    putAbove(state.page, entry, commentsIn(separatorOf(state.page, entry)));
  }
  return inherit(state, entry, handOverIn(state, entry.part));
}

function inherit(state: Handover, entry: Entry, { heir, comments }: Remains): Entry | undefined {
  const { page } = state;
  if (!lifeOf(state, entry)) {
    if (heir) putAbove(page, heir, takeComments(page, entry));
    return heir;
  }
  if (comments.length) remarksOf(page, entry).above += linesOf(page, entry, comments);
  return entry;
}

function groupsOf(state: Handover, entries: Entry[]): Entry[][] {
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
function handOverHeading(state: Handover, group: Entry[]): void {
  const { page, lives } = state;
  const first = group[0] as Entry;
  const { above } = remarksOf(page, first);
  for (const entry of group)
    if (!lifeOf(state, entry)) Object.assign(remarksOf(page, entry), { above: "", lead: "", tail: NO_TAIL });
  if (!above || lifeOf(state, first)) return;

  // `a.x` and `a.y`, or `[a]` and `[a.b]`, are one entry if all of `a` goes.
  const lost = lostPartOf(state, first);
  const endsGroup = group.every((entry) => !lives.has(entry) && lostPartOf(state, entry) === lost);
  const lines = endsGroup ? lastingLines(above) : above;
  const heir = group.find((entry) => lives.get(entry)?.slot !== undefined) ?? group.find((entry) => lives.has(entry));
  if (!heir) leaveInPlace(page, first, lines);
  else prepend(page, heir, reindentLines(lines, indentOf(page, first), indentOf(page, heir)));
}

/** The outermost part that goes with an entry. */
function lostPartOf({ fates }: Handover, { part }: Entry): Part {
  let lost = part;
  while (lost.parent && !fates.has(lost.parent)) lost = lost.parent;
  return lost;
}

/** The comment at the end of a line that several entries share is the line's. */
function handOverLineComments(state: Handover, entries: Entry[]): void {
  const { page, lives } = state;
  let line: Entry[] = [];
  for (const [index, entry] of entries.entries()) {
    const remarks = remarksOf(page, entry);
    if (remarks.gap.includes("\n") || textOf(page, entry)?.includes("\n")) line = [];
    line.push(entry);
    const comment = remarks.tail.afterComma;
    if (!comment.trim() || keepsItsPlace(state, entry)) continue;

    // Items that stay may have changed places, so the last to be written is the one with the last slot.
    const slotOf = (other: Entry): number => lives.get(other)?.slot ?? -1;
    const staying = line.filter(
      (other) => lifeOf(state, other) && slotOf(other) >= (line[0] as Entry).start && slotOf(other) <= entry.start,
    );
    const last = staying.sort((a, b) => slotOf(a) - slotOf(b)).at(-1);
    const heir = last ?? line.findLast((other) => lifeOf(state, other));
    const next = entries[index + 1];
    if (heir === entry) continue;
    if (heir) {
      const theirs = remarksOf(page, heir);
      theirs.tail = { ...theirs.tail, afterComma: theirs.tail.afterComma + comment };
    } else if (
      next &&
      !lives.has(entry) &&
      line[0] === entries[0] &&
      !remarksOf(page, line[0] as Entry).gap.includes("\n")
    ) {
      // The line of the opening bracket stays.
      remarksOf(page, next).gap = comment + remarksOf(page, next).gap;
    } else continue;
    remarks.tail = { ...remarks.tail, afterComma: "" };
  }
}

/** Neighbours that leave for the same place, as indexes of entries. Entries that go do not part them. */
function runsThatMove(state: Handover, entries: Entry[]): number[][] {
  const runs: number[][] = [];
  let previous: Life | undefined;
  for (const [index, entry] of entries.entries()) {
    const life = lifeOf(state, entry);
    if (!life) continue;
    if (life.slot === undefined) {
      if (life.block && life.block === previous?.block) runs.at(-1)?.push(index);
      else runs.push([index]);
    }
    previous = life;
  }
  return runs;
}

/** The comments directly below a run go with it, unless it is one entry among others that they may as well be about. */
function takeLinesBelow(page: Page, entries: Entry[], run: number[], isDeserted: boolean): void {
  const index = run.at(-1) as number;
  const [last, next] = [entries[index] as Entry, entries[index + 1]];
  const gap = next ? remarksOf(page, next).gap : closingOf(page, last.owner);
  const below = linesBelow(gap);
  const name = last.keys.at(-1)?.name;
  if (!below || !(run.length > 1 || isDeserted || (name && below.split(/[^\w-]+/).includes(name)))) return;
  const remarks = remarksOf(page, last);
  remarks.tail = { ...remarks.tail, afterComma: remarks.tail.afterComma + below };
  if (next) remarksOf(page, next).gap = gap.slice(below.length);
  else page.closings.set(last.owner, gap.slice(below.length));
}

/** The blank lines and comments inside a run go with it. Keys that have any keep their order too. */
function keepTogether(state: Handover, entries: Entry[], runs: number[][]): void {
  const { page } = state;
  const ordered = new Map<Row[], Map<unknown, number>>();
  for (const run of runs) {
    let hasLayout = false;
    for (const [place, index] of run.entries()) {
      if (place === 0) continue;
      const lines = takeGaps(page, entries.slice((run[place - 1] as number) + 1, index + 1));
      prepend(page, entries[index] as Entry, lines);
      hasLayout ||= lines !== "";
    }
    for (const index of hasLayout ? run : []) {
      const entry = entries[index] as Entry;
      const { block, target } = lifeOf(state, entry) as Life;
      if (block && typeof target.key === "string") entryOf(ordered, block, () => new Map()).set(target, entry.start);
    }
  }
  for (const [block, ranks] of ordered) {
    const rankOf = ({ target }: Row): number => ranks.get(target) as number;
    const sorted = block.filter(({ target }) => ranks.has(target)).sort((a, b) => rankOf(b) - rankOf(a));
    for (const [place, { target }] of block.entries()) if (ranks.has(target)) block[place] = sorted.pop() as Row;
  }
}

/** Takes the blank lines and comments out of the gaps before some neighbours, and gives them as whole lines. */
function takeGaps(page: Page, entries: Entry[]): string {
  let [comments, blank] = ["", ""];
  for (const entry of entries) {
    const remarks = remarksOf(page, entry);
    if (!remarks.gap.includes("\n")) continue;
    const joined = blank ? closeUp(blank, remarks.gap, false) : remarks.gap;
    comments += joined.trimEnd();
    blank = joined.slice(joined.trimEnd().length);
    remarks.gap = page.lineEnd + indentOf(page, entry);
  }
  return lineEndsOf(comments + blank).replace(/^[ \t]*\r?\n/, "");
}

/** Gives each comment that is left in a table or array to the next entry that lives, or else to the last. */
function dissolve(page: Page, owner: Part, heirs: Map<Entry, Entry | undefined>): Remains {
  const first = owner.entries?.[0];
  let comments = commentsIn(
    owner.entry ? (first ? tailText(spaceBefore(page.text, first).tail) : (valueTextOf(page, owner) ?? "")) : "",
  );
  const living: Entry[] = [];
  for (const [entry, heir] of heirs) {
    for (const comment of commentsIn(remarksOf(page, entry).gap)) comments.push(comment);
    if (!heir) continue;
    putAbove(page, heir, comments);
    living.push(heir);
    comments = [];
  }
  comments = comments.concat(commentsIn(closingOf(page, owner)));
  const last = living.at(-1);
  if (!last) return { comments };
  const remarks = remarksOf(page, last);
  const below = comments.map((comment) => page.lineEnd + indentOf(page, last) + comment).join("");
  remarks.tail = { ...remarks.tail, afterComma: remarks.tail.afterComma + below };
  return { heir: living[0], comments: [] };
}

function takeComments(page: Page, entry: Entry): string[] {
  const remarks = remarksOf(page, entry);
  const comments = [remarks.above, remarks.lead, separatorOf(page, entry), tailText(remarks.tail)].flatMap(commentsIn);
  Object.assign(remarks, NO_COMMENTS);
  return comments;
}

function linesOf(page: Page, entry: Entry, comments: string[]): string {
  return comments.map((comment) => indentOf(page, entry) + comment + page.lineEnd).join("");
}

function putAbove(page: Page, entry: Entry, comments: string[]): void {
  if (comments.length) prepend(page, entry, linesOf(page, entry, comments));
}

function prepend(page: Page, entry: Entry, lines: string): void {
  const remarks = remarksOf(page, entry);
  remarks.above = lines + remarks.above;
}

function leaveInPlace(page: Page, entry: Entry, lines: string): void {
  const remarks = remarksOf(page, entry);
  remarks.gap = withAbove(remarks.gap, lines);
}
