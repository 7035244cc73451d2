// Decides, before anything is written, what becomes of each comment whose entry goes (removed.ts) or moves (moved.ts).
// One that does not plainly belong to an entry that goes is handed to the nearest entry that lives, or stays in place.
import { commentsIn, spaceBefore, tailText } from "../syntax/gaps.js";
import { type Entry, isContainer, type Part } from "../syntax/tree.js";
import { keepTogether, runsThatMove, takeLinesBelow } from "./moved.js";
import { type Handover, keepsItsPlace, lifeOf } from "./outline.js";
import { type Page, valueTextOf } from "./page.js";
import { closingOf, linesOf, putAbove, putAfter, remarksOf, takeComments } from "./remarks.js";
import { groupsOf, handOverHeading, handOverLineComments, leaveInPlace } from "./removed.js";
import { indentOf, separatorOf } from "./style.js";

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
  if (!isContainer(owner.value) || containers.get(owner) === "copied") return NOTHING;
  const isRewritten = containers.has(owner);
  const entries = owner.entries ?? [];
  if (isRewritten && entries.every((entry) => keepsItsPlace(state, entry))) {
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
  return isRewritten ? NOTHING : dissolve(page, owner, heirs);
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
      const comments = [...takeComments(state.page, header), ...remains.comments];
      leaveInPlace(state.page, header, linesOf(state.page, header, comments));
    } else inherit(state, header, remains);
  }
  for (const group of groups) handOverHeading(state, group);
}

function hasLivingParts({ fates }: Handover, table: Part): boolean {
  const search = (part: Part): boolean => fates.has(part) || [...(part.parts?.values() ?? [])].some(search);
  return search(table);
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

/** Comments from inside an entry go above it if it lives. If only something inside it does, its own go to that. */
function inherit(state: Handover, entry: Entry, { heir, comments }: Remains): Entry | undefined {
  const { page } = state;
  if (!lifeOf(state, entry)) {
    if (heir) putAbove(page, heir, takeComments(page, entry));
    return heir;
  }
  if (comments.length) remarksOf(page, entry).above += linesOf(page, entry, comments);
  return entry;
}

/** Gives each comment that is left in a table or array to the next entry that lives, or else to the last. */
function dissolve(page: Page, owner: Part, heirs: Map<Entry, Entry | undefined>): Remains {
  let comments = commentsIn(headOf(page, owner));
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
  putAfter(page, last, comments.map((comment) => page.lineEnd + indentOf(page, last) + comment).join(""));
  return { heir: living[0], comments: [] };
}

/** What follows an opening bracket on its line, or all that is in empty brackets. */
function headOf(page: Page, owner: Part): string {
  if (!owner.entry) return "";
  const first = owner.entries?.[0];
  return first ? tailText(spaceBefore(page.text, first).tail) : (valueTextOf(page, owner) ?? "");
}
