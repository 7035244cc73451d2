// Entries that leave their table or array together take along the blank lines and comments between and below them.
import { entryOf } from "../../base/values/maps.js";
import { linesBelow } from "../syntax/gaps.js";
import type { Entry } from "../syntax/tree.js";
import { type Handover, type Life, lifeOf } from "./outline.js";
import type { Page } from "./page.js";
import { gapAfter, putAfter, putLinesAbove, remarksOf, setGapAfter } from "./remarks.js";
import type { Row } from "./rows.js";
import { closeUp, lineEndsOf } from "./spacing.js";
import { indentOf } from "./style.js";

/** Neighbours that leave for the same place, as indexes of entries. Entries that go do not part them. */
export function runsThatMove(state: Handover, entries: Entry[]): number[][] {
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

/**
 * The comments directly below a run go with it, unless it is one entry among others that they may as well be about.
 * `isDeserted` says that no entry stays.
 */
export function takeLinesBelow(page: Page, entries: Entry[], run: number[], isDeserted: boolean): void {
  const index = run.at(-1) as number;
  const last = entries[index] as Entry;
  const gap = gapAfter(page, entries, index);
  const below = linesBelow(gap);
  const name = last.keys.at(-1)?.name;
  const isNamed = name !== undefined && below.split(/[^\w-]+/).includes(name);
  if (!below || !(run.length > 1 || isDeserted || isNamed)) return;
  putAfter(page, last, below);
  setGapAfter(page, entries, index, gap.slice(below.length));
}

/** The blank lines and comments inside a run go with it. Keys that have any keep their order too. */
export function keepTogether(state: Handover, entries: Entry[], runs: number[][]): void {
  const { page } = state;
  const ordered = new Map<Row[], Map<unknown, number>>();
  for (const run of runs) {
    let hasLayout = false;
    for (const [place, index] of run.entries()) {
      if (place === 0) continue;
      const lines = takeGaps(page, entries.slice((run[place - 1] as number) + 1, index + 1));
      putLinesAbove(page, entries[index] as Entry, lines);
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
