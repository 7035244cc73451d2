// How the inside of a pair of brackets is laid out.
import type { Target } from "../match/target.js";
import { indentAfter, spaceAfter, spaceBefore, tailText } from "../syntax/gaps.js";
import type { Entry, Part } from "../syntax/tree.js";
import { type Page, valueTextOf } from "./page.js";
import { closingOf } from "./remarks.js";
import { hasLastComma, indentStep, isFlat, isNested, isTall, neighbourOf, newSeparator, sampleOf } from "./style.js";
import { isTooWide } from "./width.js";

/** Where a value is written. */
export interface Line {
  indent: string;
  /** How much of the line comes before the value. */
  column: number;
  /** Whether the value's entry starts the line, so that the value may take more lines. */
  isOwn: boolean;
}

export interface Layout {
  /** What follows the opening bracket on its line. */
  head: string;
  /** The gap before the first row, before any other new row, and after the last. */
  first: string;
  between: string;
  last: string;
  hasLastComma: boolean;
  /** For brackets in which lines start with the comma. */
  leadingComma: string;
}

export function oldLayout(page: Page, own: Part): Layout {
  const entries = own.entries ?? [];
  const [first, last] = [entries[0] as Entry, entries.at(-1) as Entry];
  const opening = spaceBefore(page.text, first);
  const { gap, comma } = spaceBefore(page.text, last);
  const closing = spaceAfter(page.text, last);
  const indent = indentAfter(gap);
  const onOneLine = first === last ? spaceAfterComma(page) : gap;
  return {
    head: tailText(opening.tail),
    first: opening.gap,
    between: indent === undefined ? onOneLine : page.lineEnd + indent,
    last: closingOf(page, own),
    hasLastComma: closing.tail.hasComma,
    leadingComma: /^(,\s*)?/.exec(comma)?.[0] ?? "",
  };
}

/** One row a line. `own` is the value as it was, whose comments stay if it was empty. */
export function tallLayout(page: Page, target: Target, own: Part | undefined, { indent }: Line): Layout {
  const model = modelFor(page, target);
  const tall = model && isTall(page, model) ? model : sampleOf(page, "any tall");
  const last = page.lineEnd + indent;
  const gap = last + indentStep(page, tall);
  const isCommaLast = tall ? hasLastComma(page, tall) : page.language.name === "toml";
  return {
    head: commentsInEmpty(page, own),
    first: gap,
    between: gap,
    last,
    hasLastComma: isCommaLast,
    leadingComma: "",
  };
}

/** For brackets that are new or were empty. */
export function newLayout(page: Page, target: Target, own: Part | undefined, line: Line): Layout {
  const model = modelFor(page, target);
  const isOneLine = isTomlTable(page, target);
  if (valueTextOf(page, own)?.includes("\n") || (!isOneLine && suitsLines(page, target, model, line))) {
    return tallLayout(page, target, own, line);
  }
  const sort = Array.isArray(target.value) ? "flat array" : "flat table";
  const flat = model && isFlat(page, model) ? model : sampleOf(page, sort);
  const isPadded = flat ? spaceBefore(page.text, flat.entries?.[0] as Entry).gap !== "" : isOneLine;
  const padding = isPadded ? " " : "";
  const between = spaceAfterComma(page);
  return {
    head: commentsInEmpty(page, own),
    first: padding,
    between,
    last: padding,
    hasLastComma: false,
    leadingComma: "",
  };
}

/** Whether new brackets get a line for each row. */
function suitsLines(page: Page, target: Target, model: Part | undefined, line: Line): boolean {
  // A list may take more lines inside a TOML table in braces, though the table may not.
  const mayBreak = line.isOwn || (page.language.name === "toml" && typeof target.key === "string");
  if (mayBreak && isTooWide(page, target.value, line.column)) return true;
  if (!line.isOwn) return false;
  if (isNested(page, target)) return !model || isTall(page, model);
  const couldBeFlat = Array.isArray(target.value) && sampleOf(page, "flat array") !== undefined;
  if (!model) return page.language.name === "json" && !couldBeFlat;
  // A neighbour that had no choice says nothing of the author's taste.
  return isTall(page, model) && !(couldBeFlat && isTooWide(page, model.value, line.column));
}

/** Before TOML 1.1, a table in braces had to stay on one line. */
export function isTomlTable(page: Page, target: Target): boolean {
  return page.language.name === "toml" && !Array.isArray(target.value);
}

/** A list of numbers is no model for a list of tables. */
function modelFor(page: Page, target: Target): Part | undefined {
  const model = neighbourOf(page, target);
  return model?.entry && model.entries && isNested(page, model) === isNested(page, target) ? model : undefined;
}

function commentsInEmpty(page: Page, own: Part | undefined): string {
  return (own?.entries ? undefined : valueTextOf(page, own))?.slice(1, -1).trimEnd() ?? "";
}

/** A text with no space after its colons has none after its commas. */
function spaceAfterComma(page: Page): string {
  return newSeparator(page, "", undefined) === ":" ? "" : " ";
}
