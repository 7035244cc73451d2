// What will become of each old entry, found by going through the new document as the printer will.
import type { Target } from "../match/target.js";
import { type Entry, isContainer, type Part } from "../syntax/tree.js";
import { keptPartOf } from "./brackets.js";
import type { Page } from "./page.js";
import { placeOf } from "./remarks.js";
import { bracketsOf, type Row, rowsIn } from "./rows.js";

/** Where an old entry is written. */
export interface Life {
  target: Target;
  /** The rows under one header, or in one pair of brackets, that it is among. A header is among none. */
  block: Row[] | undefined;
  /** The start of the old entry whose place it takes, if it stays under its header or in its brackets. */
  slot: number | undefined;
}

export interface Outline {
  lives: Map<Entry, Life>;
  /** The old tables and arrays whose header or brackets are written again: with their old text, or row by row. */
  containers: Map<Part, "copied" | "rewritten">;
}

export function newOutline(): Outline {
  return { lives: new Map(), containers: new Map() };
}

export function addLife({ lives }: Outline, life: Life): void {
  const entry = placeOf(life.target.origin);
  if (entry) lives.set(entry, life);
}

/** Adds the rows that go under the header of `owner` or in its brackets, and all that is inside them. */
export function addRows(page: Page, outline: Outline, rows: Row[], owner: Part | undefined): void {
  if (owner) outline.containers.set(owner, "rewritten");
  for (const { target, slot } of rows) {
    addLife(outline, { target, block: rows, slot });
    addValue(page, outline, target);
  }
}

export function addValue(page: Page, outline: Outline, target: Target): void {
  if (!isContainer(target.value)) return;
  const kept = keptPartOf(target);
  if (kept) outline.containers.set(kept, "copied");
  else addRows(page, outline, rowsIn(page, target), bracketsOf(target));
}

/** All that is needed to hand comments over. */
export interface Handover extends Outline {
  page: Page;
  /** The old parts that are somewhere in the new document. */
  fates: Map<Part, unknown>;
}

/** An entry whose place another item takes does not live. */
export function lifeOf({ lives }: Handover, entry: Entry): Life | undefined {
  const life = lives.get(entry);
  return life?.target.isStandIn ? undefined : life;
}

export function keepsItsPlace(state: Handover, entry: Entry): boolean {
  return lifeOf(state, entry)?.slot === entry.start;
}
