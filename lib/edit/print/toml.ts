// Writes a TOML document line by line.
import type { Plan } from "../match/index.js";
import type { Target } from "../match/target.js";
import { divide, indentAfter, linesBelow, tailText } from "../syntax/gaps.js";
import type { TomlTree } from "../syntax/toml.js";
import type { Entry, Part } from "../syntax/tree.js";
import { rowText } from "./brackets.js";
import { handOverIn, handOverSections } from "./handover.js";
import { TOML_LANGUAGE } from "./languages.js";
import { addLife, addRows, newOutline } from "./outline.js";
import { type Page, pageOf } from "./page.js";
import { closingOf, commentsOf, remarksOf } from "./remarks.js";
import { keyText, type Row } from "./rows.js";
import { contentsOf, type Section } from "./sections.js";
import { gapsOf, hasBlankLine, lineEndsOf, type Slot, slotsOf, withAbove } from "./spacing.js";
import { splicedText } from "./splice.js";
import { indentOf, modelOf, sampleOf } from "./style.js";

/** Every line is written with the line end before it, so the tree's text and the result start with one. */
export function tomlText(tree: TomlTree, plan: Plan, lineEnd: string): string {
  return splicedText(pageOf(tree, TOML_LANGUAGE, lineEnd), plan.root) ?? allLinesText(tree, plan, lineEnd);
}

function allLinesText(tree: TomlTree, plan: Plan, lineEnd: string): string {
  const page = tomlPageOf(tree, lineEnd);
  const { rows, sections } = contentsOf(page, plan.root, [], tree.root);
  handOver(page, tree, plan, rows, sections);
  const slots = slotsOf(
    page,
    tree.sections.map((table) => table.header as Entry),
  );
  const { before, rest } = gapsOf(slots, sections);
  const [hadTopKeys, hasTopKeys] = [tree.root.entries !== undefined, rows.length > 0];
  const newGap = spacer(hadTopKeys ? slots : slots.slice(1), lineEnd);

  let text = tree.text.slice(0, tree.start) + bodyText(page, rows, tree.root, "");
  sections.forEach((section, index) => {
    const style = headerStyle(page, section.table);
    let gap = lineEndsOf(before[index] ?? newGap(style.model));
    // A header that now opens the text has no blank line above it. One that gained or lost the keys above it has one.
    if (!text && (hadTopKeys || !slots.length)) gap = gap.replace(/^\s*\n/, lineEnd);
    else if (index === 0 && text && hasTopKeys !== hadTopKeys && !hasBlankLine(gap)) gap = lineEnd + gap;
    text += sectionText(page, section, gap, style);
  });
  text += rest + page.lastGap;
  const hasFirstLines = !tree.root.parts && (hasTopKeys || sections.length > 0);
  return hasFirstLines && !text.endsWith("\n") ? text + lineEnd : text;
}

interface TomlPage extends Page {
  /** Where the lines of each table end, with the comments directly below them. */
  ends: Map<Part, number>;
  /** What follows the last table. */
  lastGap: string;
}

/** The comments directly below a table's last line are the table's. The rest is the gap before the next header. */
function tomlPageOf(tree: TomlTree, lineEnd: string): TomlPage {
  const { text, root, sections, start } = tree;
  const page: TomlPage = { ...pageOf(tree, TOML_LANGUAGE, lineEnd), ends: new Map(), lastGap: "" };
  for (const [index, table] of [root, ...sections].entries()) {
    const [last, next] = [table.entries?.at(-1) ?? table.header, sections[index]?.header];
    const from = last?.end ?? start;
    const { tail, gap } = divide(text.slice(from, next?.start), !!next);
    const below = linesBelow(gap);
    page.closings.set(table, below);
    page.ends.set(table, from + tailText(tail).length + below.length);
    if (next) remarksOf(page, next).gap = gap.slice(below.length);
    else page.lastGap = gap.slice(below.length);
  }
  return page;
}

function handOver(page: Page, tree: TomlTree, { fates }: Plan, topRows: Row[], sections: Section[]): void {
  const outline = newOutline();
  addRows(page, outline, topRows, tree.root);
  for (const { table, rows, slot } of sections) {
    const own = table.origin?.header && table.origin;
    addLife(outline, { target: table, block: undefined, slot });
    if (rows) addRows(page, outline, rows, own);
    else if (own) outline.containers.set(own, "copied");
  }
  const state = { ...outline, page, fates };
  handOverIn(state, tree.root);
  handOverSections(state, tree.sections);
}

function sectionText(page: TomlPage, section: Section, gap: string, { model, indent }: HeaderStyle): string {
  const { table, rows } = section;
  const own = table.origin?.header && table.origin;
  const { above, tail } = commentsOf(page, table.origin, indent);
  const header = withAbove(gap + indent, above) + headerText(page, section, model?.header);
  if (!rows) return header + page.text.slice(own?.header?.end, own && page.ends.get(own));
  return header + tailText(tail) + bodyText(page, rows, own, indent + stepUnder(page, model), model?.entries?.[0]);
}

/** What follows the header that `table` had, or the start of the text. */
function bodyText(page: Page, rows: Row[], table: Part | undefined, indent: string, neighbour?: Entry): string {
  const comments = table ? closingOf(page, table) : "";
  const lines = linesText(page, rows, table?.entries ?? [], indent, neighbour);
  if (table?.entries) return lines + comments;
  // A comment that opens the file stays apart from the first key.
  return comments + (table === page.root && comments && lines ? page.lineEnd : "") + lines;
}

/** Gives the gap before a new header: a blank line, unless its model or the whole document does without. */
function spacer(slots: Slot[], lineEnd: string): (model: Part | undefined) => string {
  const areApart = new Map(slots.map(({ start, gap }) => [start, hasBlankLine(gap)]));
  const isUsual = !slots.length || [...areApart.values()].includes(true);
  return (model) => lineEnd.repeat((areApart.get(model?.header?.start ?? -1) ?? isUsual) ? 2 : 1);
}

interface HeaderStyle {
  model: Part | undefined;
  indent: string;
}

/** A header is written like its own old self, like its neighbours', or else like that of the table it is in. */
function headerStyle(page: Page, table: Target): HeaderStyle {
  const found = modelOf(page, table);
  if (found?.header) return { model: found, indent: indentOf(page, found.header) };
  if (!table.parent) return { model: undefined, indent: "" };
  const { model, indent } = headerStyle(page, table.parent);
  const nests = !Array.isArray(table.value) && sampleOf(page, "indented header");
  return { model, indent: nests ? indent + stepUnder(page, model) : indent };
}

/** How much further than its header a table's keys are indented. */
function stepUnder(page: Page, table: Part | undefined): string {
  return indentOf(page, table?.entries?.[0]).slice(indentOf(page, table?.header).length);
}

function headerText(page: Page, { table, keys }: Section, model: Entry | undefined): string {
  const padding = (from?: number, to?: number): string =>
    model ? page.text.slice(from, to).replace(/[[\]]/g, "") : "";
  const [left, right] = [padding(model?.start, model?.keys[0]?.start), padding(model?.keys.at(-1)?.end, model?.end)];
  const name = left + keyText(page, keys, table.origin?.header, undefined) + right;
  return typeof table.key === "number" ? `[[${name}]]` : `[${name}]`;
}

/** The rows under one header, in place of `entries`. */
function linesText(page: Page, rows: Row[], entries: Entry[], firstIndent: string, model: Entry | undefined): string {
  const { before, rest } = gapsOf(slotsOf(page, entries), rows);
  let neighbour = entries[0] ?? model;
  let indent = firstIndent;
  const lines = rows.map((row, index) => {
    const gap = before[index] ?? page.lineEnd + indent;
    indent = indentAfter(gap) ?? "";
    if (row.slot !== undefined) neighbour = row.target.origin?.entry;
    const { above, tail } = commentsOf(page, row.target.origin, indent);
    const pair = rowText(page, row, { indent, column: indent.length, isOwn: true }, neighbour);
    const homeless = page.homeless.splice(0).map((comment) => comment + page.lineEnd + indent);
    return withAbove(gap, above, index === 0) + homeless.join("") + pair + tailText(tail);
  });
  return lines.join("") + rest;
}
